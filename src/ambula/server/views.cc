#include "ambula/server/views.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/dsp/welch.h"
#include "ambula/session/quality_json.h"
#include "ambula/stats/descriptive.h"

namespace ambula::server {
namespace {

constexpr double kTraceRateHz = 100;
constexpr size_t kSpectrumTopHz = 70;
constexpr double kTraceLimitUv = 1e4;  // Traces are clipped to this, so that they fit an int.
// This is added to each density, so that a flat channel has a finite level in decibels.
constexpr double kDensityFloorUv2PerHz = 1e-6;

// Returns the channels' median power density in decibels, in steps of 1 Hz from 1 Hz on.
Json spectrum_of(const Block& raw, std::span<const size_t> picks, double rate_hz) {
  Welch welch(std::llround(rate_hz), rate_hz, /*removes_mean=*/true);
  std::vector<std::vector<double>> bins(std::min(welch.n_bins(), kSpectrumTopHz + 1));
  for (const size_t c : picks) {
    const std::span<const double> density =
        welch.density(&raw.samples[c], raw.n_samples(), raw.n_channels);
    for (size_t k = 0; k < bins.size(); ++k)
      bins[k].push_back(10 * std::log10(density[k] + kDensityFloorUv2PerHz));
  }
  return list(std::span(bins).subspan(1),
              [](const std::vector<double>& values) { return quantile(values, 0.5); });
}

// A model that needs other channels than the source has is one more reason not to begin.
SignalJudgement judgement_of(std::span<const Channel> channels, const Block& raw,
                             const Model* model) {
  try {
    return judge_signal(channels, raw, model);
  } catch (const InputError& error) {
    SignalJudgement judgement = judge_signal(channels, raw, nullptr);
    if (!judgement.doubt) judgement.doubt = fmt::format("The model does not fit: {}", error.what());
    return judgement;
  }
}

Json traces_view(const RecordingInfo& info, const CheckView& view, const Model* model) {
  if (view.raw.n_samples() < std::max(info.sampling_rate_hz + 1, 4.0) || info.sampling_rate_hz < 2)
    return {};
  std::vector<size_t> picks;
  for (size_t c = 0; c < info.channels.size(); ++c) {
    if (info.channels[c].kind == ChannelKind::kEeg || info.channels[c].kind == ChannelKind::kEog)
      picks.push_back(c);
  }
  Json json = to_json(judgement_of(info.channels, view.raw, model));
  const auto stride = static_cast<size_t>(std::max(info.sampling_rate_hz / kTraceRateHz, 1.0));
  for (size_t i = 0; i < picks.size(); ++i) {
    Json& channel = json["channels"][i];
    std::vector<int> trace;
    for (size_t s = 0; s < view.viewed.n_samples(); s += stride)
      trace.push_back(static_cast<int>(
          std::fmax(std::fmin(view.viewed.frame(s)[picks[i]], kTraceLimitUv), -kTraceLimitUv)));
    channel["trace_uv"] = trace;
    channel["electrode"] = normalise_channel_name(info.channels[picks[i]].name);
    const auto position = electrode_position(info.channels[picks[i]].name);
    channel["place"] = position ? Json(on_map(*position)) : Json();
  }
  json.update({{"sampling_rate_hz", info.sampling_rate_hz},
               {"trace_rate_hz", info.sampling_rate_hz / stride},
               {"spectrum_db", spectrum_of(view.raw, picks, info.sampling_rate_hz)}});
  return json;
}

}  // namespace

Json signal_view(const SignalCheck& check, const Model* model) {
  return traces_view(check.info(), check.view(/*with_signal=*/true), model);
}

Json signal_view(const LiveRun& run) {
  if (!run.plan().protocol.needs_eeg || run.channels().empty()) return {};
  const RecordingInfo info{.channels = run.channels(),
                           .sampling_rate_hz = run.channels()[0].sampling_rate_hz};
  CheckView view{.raw = run.recent_signal()};
  view.viewed = filtered_for_viewing(view.raw, info.sampling_rate_hz);
  // The run's own guard compares the signal with the model, and says so in its faults.
  return traces_view(info, view, nullptr);
}

Json check_view(const SignalCheck& check) {
  const CheckView view = check.view(/*with_signal=*/false);
  const auto finding_json = [](const Finding& finding) {
    return Json{{"name", finding.name}, {"passed", finding.has_passed}, {"text", finding.text}};
  };
  return {{"instruction", view.guided_step ? kGuidedSteps[*view.guided_step].instruction : ""},
          {"findings", list(view.findings, finding_json)},
          {"error", view.error},
          {"timing", view.timing_findings},
          {"warnings", check.info().warnings}};
}

}  // namespace ambula::server
