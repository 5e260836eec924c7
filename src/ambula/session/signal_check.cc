#include "ambula/session/signal_check.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/electrodes.h"
#include "ambula/dsp/welch.h"
#include "ambula/session/stream_timing.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr double kShownS = 5;
// The start of each guided step is skipped, while the person reacts.
constexpr double kReactionS = 1;
constexpr double kSilenceS = 3;  // After this long without samples, the check ends with an error.
constexpr double kPullTimeoutS = 0.05;
// The timing of the last kTimedS is judged every kTimingPeriodS.
constexpr double kTimedS = 30;
constexpr double kTimingPeriodS = 5;

// The viewed signal is band-passed. At low rates, each edge is held to a share of the rate.
constexpr int kViewFilterOrder = 2;
constexpr double kViewLowHz = 1;
constexpr double kViewHighHz = 40;
constexpr double kViewLowRateShare = 0.1;
constexpr double kViewHighRateShare = 0.4;

// These are indices into kGuidedSteps.
constexpr size_t kEyesOpenStep = 0;
constexpr size_t kBlinkStep = 1;
constexpr size_t kJawStep = 2;
constexpr size_t kEyesClosedStep = 3;

constexpr std::array<double, 2> kBlinkBandHz{1, 5};
constexpr std::array<double, 2> kJawBandHz{25, 45};
constexpr std::array<double, 2> kAlphaBandHz{8, 13};
// Blinks are judged by their RMS. The two ratios compare an RMS with that during open eyes.
constexpr double kLeastBlinkUv = 15;
constexpr double kLeastJawRatio = 2;
constexpr double kLeastAlphaRatio = 1.25;

// Returns each channel's RMS in a band, leaving out the time that the person needs to react.
std::vector<double> amplitudes_uv(const Block& block, double rate_hz, double low_hz,
                                  double high_hz) {
  const auto n_skipped = static_cast<size_t>(kReactionS * rate_hz);
  Welch welch(std::max<size_t>(std::llround(rate_hz), 2), rate_hz, /*removes_mean=*/true);
  std::vector<double> amplitudes(block.n_channels);
  for (size_t c = 0; c < amplitudes.size(); ++c) {
    const auto density =
        welch.density(&block.frame(n_skipped)[c], block.n_samples() - n_skipped, block.n_channels);
    amplitudes[c] = std::sqrt(band_power(density, welch.bin_width_hz(), low_hz, high_hz));
  }
  return amplitudes;
}

void keep_last(Block& block, size_t n_samples) {
  if (block.n_samples() > n_samples)
    block.samples.erase(block.samples.begin(), block.samples.end() - n_samples * block.n_channels);
}

StreamingFilter view_filter(double rate_hz, size_t n_channels) {
  return {butterworth(kViewFilterOrder, std::min(kViewLowHz, kViewLowRateShare * rate_hz),
                      std::min(kViewHighHz, kViewHighRateShare * rate_hz), rate_hz),
          n_channels};
}

void append_filtered(const Block& block, StreamingFilter& filter, Block& viewed) {
  std::vector<double> frame(block.n_channels);
  for (size_t s = 0; s < block.n_samples(); ++s) {
    std::ranges::transform(block.frame(s), frame.begin(),
                           [](float sample) { return std::isfinite(sample) ? sample : 0; });
    filter.apply(frame);
    viewed.samples.insert(viewed.samples.end(), frame.begin(), frame.end());
  }
}

}  // namespace

Block filtered_for_viewing(const Block& raw, double rate_hz) {
  StreamingFilter filter = view_filter(rate_hz, raw.n_channels);
  Block viewed{raw.n_channels};
  append_filtered(raw, filter, viewed);
  return viewed;
}

std::vector<Finding> judge_guided_test(std::span<const Channel> channels,
                                       std::span<const Block> steps) {
  std::vector<size_t> eeg;
  for (size_t c = 0; c < channels.size(); ++c) {
    if (channels[c].kind == ChannelKind::kEeg && electrode_position(channels[c].name))
      eeg.push_back(c);
  }
  if (eeg.empty())
    return {{"Electrodes", false, "No channel has a 10-10 name. Choose the cap in the set-up."}};
  const auto [back, front] = std::ranges::minmax(
      eeg, {}, [&](size_t c) { return electrode_position(channels[c].name)->y; });
  const auto in_band = [&](size_t step, const std::array<double, 2>& band_hz) {
    return amplitudes_uv(steps[step], channels[0].sampling_rate_hz, band_hz[0], band_hz[1]);
  };
  const auto ratio = [](double part, double whole) {
    return whole > 0 && std::isfinite(part) ? part / whole : 0;
  };

  const std::vector<double> slow = in_band(kBlinkStep, kBlinkBandHz);
  const bool blinks = slow[front] > kLeastBlinkUv && slow[front] > slow[back];
  const std::vector<double> relaxed = in_band(kEyesOpenStep, kJawBandHz);
  const std::vector<double> clenched = in_band(kJawStep, kJawBandHz);
  double jaw = 0;
  for (const size_t c : eeg) jaw = std::max(jaw, ratio(clenched[c], relaxed[c]));
  const double alpha = ratio(in_band(kEyesClosedStep, kAlphaBandHz)[back],
                             in_band(kEyesOpenStep, kAlphaBandHz)[back]);
  const auto advice = [](bool has_passed, const char* text) { return has_passed ? "" : text; };
  return {
      {"Blinks", blinks,
       fmt::format("{:.0f} µV at {}.{}", ratio(slow[front], 1), channels[front].name,
                   advice(blinks, " Check the front electrodes, and the channels' order."))},
      {"Jaw", jaw >= kLeastJawRatio,
       fmt::format("Muscle activity rose {:.1f} times.{}", jaw,
                   advice(jaw >= kLeastJawRatio, " Check that this is the right stream."))},
      {"Eyes closed", alpha >= kLeastAlphaRatio,
       fmt::format("Alpha at {} rose {:.1f} times.{}", channels[back].name, alpha,
                   advice(alpha >= kLeastAlphaRatio,
                          " Check the back electrodes. Some people have little alpha."))},
  };
}

SignalCheck::SignalCheck(std::unique_ptr<Source> source)
    : source_(std::move(source)),
      filter_(view_filter(info().sampling_rate_hz, info().channels.size())),
      view_{{info().channels.size()}, {info().channels.size()}},
      thread_([this](const std::stop_token& token) { listen(token); }) {}

void SignalCheck::listen(const std::stop_token& token) {
  Arrival arrival;
  std::string error;
  std::vector<TimedArrival> arrivals;
  double judged_s = steady_s();
  try {
    for (double last_s = steady_s(); !token.stop_requested() && error.empty();) {
      const std::optional<size_t> step = view(false).guided_step;
      source_->follow(
          {.imagery = Imagery::kRest, .act = step ? kGuidedSteps[*step].act : Act::kNone});
      const Pull result = source_->pull(arrival, kPullTimeoutS);
      if (result == Pull::kSamples) {
        take(arrival.block);
        last_s = steady_s();
        arrivals.emplace_back(last_s, arrival);
      }
      if (last_s - judged_s > kTimingPeriodS) {
        judged_s = last_s;
        std::erase_if(arrivals,
                      [&](const TimedArrival& one) { return one.time_s < last_s - kTimedS; });
        const StreamTiming timing = judge_timing(arrivals, info()).value_or(StreamTiming());
        const std::scoped_lock lock(mutex_);
        view_.timing_findings = timing.findings;
      }
      if (result == Pull::kEnded || steady_s() - last_s > kSilenceS)
        error = "No more samples come. Check the amplifier, and connect again.";
    }
  } catch (const std::exception& cause) {
    error =
        fmt::format("The stream ended: {}. Check the amplifier, and connect again.", cause.what());
  }
  const std::scoped_lock lock(mutex_);
  view_.error = error;
  view_.guided_step.reset();
}

void SignalCheck::take(const Block& block) {
  const double rate_hz = info().sampling_rate_hz;
  const std::scoped_lock lock(mutex_);
  std::ranges::copy(block.samples, std::back_inserter(view_.raw.samples));
  append_filtered(block, filter_, view_.viewed);
  for (Block* shown : {&view_.raw, &view_.viewed})
    keep_last(*shown, static_cast<size_t>(kShownS * rate_hz));
  if (!view_.guided_step) return;
  Block& step = steps_[*view_.guided_step];
  std::ranges::copy(block.samples, std::back_inserter(step.samples));
  if (step.n_samples() < kGuidedStepS * rate_hz || ++*view_.guided_step < steps_.size()) return;
  view_.guided_step.reset();
  view_.findings = judge_guided_test(info().channels, steps_);
}

void SignalCheck::start_guided_test() {
  const std::scoped_lock lock(mutex_);
  if (!view_.error.empty()) return;
  steps_.assign(kGuidedSteps.size(), {info().channels.size()});
  view_.guided_step = 0;
  view_.findings.clear();
}

CheckView SignalCheck::view(bool with_signal) const {
  const std::scoped_lock lock(mutex_);
  return with_signal
             ? view_
             : CheckView{
                   {}, {}, view_.guided_step, view_.findings, view_.error, view_.timing_findings};
}

}  // namespace ambula
