#include "ambula/session/signal_judgement.h"

#include <fmt/core.h>

#include <algorithm>

#include "ambula/core/electrodes.h"
#include "ambula/core/lists.h"
#include "ambula/model/model_guard.h"
#include "ambula/model/window_stream.h"
#include "ambula/plausibility/electrode_watch.h"

namespace ambula {
namespace {

// A channel is bad if it has a defect in at least this share of the windows.
constexpr double kLeastDefectShare = 0.6;
// If more than one channel in this many is bad, the cause is likely to be common to them.
constexpr size_t kChannelsPerSuspect = 8;

// Counts how often each doubt was the guard's verdict.
class DoubtTally {
 public:
  void add(const Plausibility& verdict) {
    n_judged_ += verdict.is_judged ? 1 : 0;
    ends_in_fault_ = verdict.is_fault;
    if (!verdict.is_judged || !verdict.doubt) return;
    const auto kind = static_cast<size_t>(verdict.doubt->kind);
    ++counts_[kind];
    doubts_[kind] = *verdict.doubt;
    ++n_doubted_;
  }

  // Returns the commonest doubt, if doubts held for half of the time or the last verdict was a
  // fault.
  std::optional<Doubt> lasting() const {
    if (n_doubted_ == 0 || (2 * n_doubted_ < n_judged_ && !ends_in_fault_)) return {};
    return doubts_[std::ranges::max_element(counts_) - counts_.begin()];
  }

 private:
  std::array<size_t, kDoubtKindCount> counts_{};
  std::array<Doubt, kDoubtKindCount> doubts_;
  size_t n_judged_ = 0;
  size_t n_doubted_ = 0;
  bool ends_in_fault_ = false;
};

// A channel that is bad already keeps its own advice.
void mark_bad(const std::string& name, const std::string& advice, Quality& quality) {
  for (ChannelQuality& channel : quality.channels) {
    if (normalise_channel_name(channel.name) != normalise_channel_name(name) ||
        channel.verdict == Verdict::kBad)
      continue;
    channel.verdict = quality.verdict = Verdict::kBad;
    channel.advice = advice;
  }
}

void record_doubt(const std::optional<Doubt>& doubt, std::span<const std::string> names,
                  SignalJudgement& judgement) {
  if (!doubt || judgement.doubt) return;
  std::string text = describe(*doubt, names) + ".";
  if (text[0] >= 'a' && text[0] <= 'z') text[0] += 'A' - 'a';
  judgement.doubt = fmt::format("{} {}", text, advice_on(doubt->rule().fault));
  judgement.quality.verdict = Verdict::kBad;
  for (size_t c = 0; c < names.size(); ++c) {
    if (!doubt->channel || doubt->channel == c || doubt->other_channel == c)
      mark_bad(names[c], text, judgement.quality);
  }
}

std::optional<Doubt> doubt_of_model(const Model& model, std::span<const Channel> channels,
                                    const Block& signal, std::span<const std::string> left_out) {
  ModelGuard guard(model, channels);
  guard.leave_out(left_out);
  if (model.recipe.control.integrator.follows_rest) guard.accept_higher_gain();
  WindowStream stream(model.recipe, model.sampling_rate_hz, channels);
  DoubtTally tally;
  double gain = 1;
  for (size_t s = 0; s < signal.n_samples(); ++s) {
    stream.push(guard.push(signal.frame(s)), [&](const StreamStep& step) {
      if (!step.window.empty()) guard.note_peaks(stream.peaks());
    });
    if (guard.gain() != gain) tally = {};  // The accepted gain explains the doubts so far.
    gain = guard.gain();
    tally.add(guard.verdict());
  }
  return tally.lasting();
}

void judge_against_model(const Model& model, std::span<const Channel> channels, const Block& signal,
                         SignalJudgement& judgement) {
  const std::vector<std::string>& names = model.recipe.signal.channels;
  std::optional<Doubt> doubt = doubt_of_model(model, channels, signal, {});
  std::vector<std::string> bad;
  for (const ChannelQuality& channel : judgement.quality.channels) {
    const std::string electrode = normalise_channel_name(channel.name);
    if (channel.verdict == Verdict::kBad && std::ranges::count(names, electrode) > 0)
      bad.push_back(electrode);
  }
  // A very loud electrode upsets what is measured of the whole cap, which is sound without it.
  const bool may_be_of_electrodes = doubt && !doubt->channel && !bad.empty() &&
                                    bad.size() * kChannelsPerSuspect <= names.size() &&
                                    model.profile.is_known();
  if (may_be_of_electrodes && !doubt_of_model(model, channels, signal, bad))
    doubt = {DoubtKind::kOpenChannel, place_of(names, bad[0])};
  record_doubt(doubt, names, judgement);
}

void judge_without_model(std::span<const Channel> channels, const Block& signal,
                         SignalJudgement& judgement) {
  const std::vector<size_t> picks = eeg_channels(channels);
  const auto names = each(picks, [&](size_t c) { return channels[c].name; });
  PlausibilityGuard guard({}, channels, picks);
  BandMeter meter(channels, picks, kDefectWindowHops);
  Measurement window(picks.size());
  std::vector<double> scratch(picks.size());
  std::vector<Defects> windows;
  DoubtTally tally;
  for (size_t s = 0; s < signal.n_samples(); ++s) {
    if (guard.push(signal.frame(s))) tally.add(guard.verdict());
    if (!meter.push(signal.frame(s)) || meter.n_hops() % kDefectWindowHops != 0) continue;
    meter.measure(kDefectWindowHops, window);
    find_defects(window, windows.emplace_back(picks.size()), scratch);
  }
  record_doubt(tally.lasting(), names, judgement);
  const Defects defects = lasting_defects(windows, picks.size(), kLeastDefectShare);
  for (size_t c = 0; c < picks.size(); ++c) {
    if (defects[c]) {
      mark_bad(names[c],
               fmt::format("It {}: check its gel and lead.", describe(*defects[c], names)),
               judgement.quality);
    }
  }
}

}  // namespace

SignalJudgement judge_signal(std::span<const Channel> channels, const Block& signal,
                             const Model* model) {
  SignalJudgement judgement{assess_quality(channels, signal), {}, model != nullptr};
  if (model != nullptr) judge_against_model(*model, channels, signal, judgement);
  if (ElectrodeWatch::suits(channels)) judge_without_model(channels, signal, judgement);
  return judgement;
}

}  // namespace ambula
