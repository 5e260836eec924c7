#include "ambula/session/cued_replay.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/block_reader.h"
#include "ambula/loop/changes.h"
#include "ambula/recipe/spans.h"

namespace ambula {
namespace {

constexpr size_t kBlockSamples = 256;
constexpr double kShortestTrialS = 3.9;
constexpr double kTrialS = time_of_look_s(kLooks - 1);
constexpr double kResamplingMarginS = 0.05;

struct TimedChange {
  double time_s = 0;
  Change change;
};

std::vector<TimedChange> own_changes(const RecordingInfo& info) {
  std::vector<TimedChange> changes;
  for (DueChange& due : recorded_changes(info, std::string(kTherapyLabel)).due)
    changes.push_back({due.sample / info.sampling_rate_hz, std::move(due.change)});
  return changes;
}

std::vector<TimedChange> changes_from_spans(const RecordingInfo& info,
                                            std::span<const ClassRule> given) {
  const std::vector<ClassRule> classes =
      given.empty() ? fitting_classes(Recipe(), info.events)
                    : with_whole_labels({given.begin(), given.end()}, info.events);
  require_labels(info.events, classes);
  if (std::ranges::count(classes, kRestClass, &ClassRule::name) == 0)
    fail("therapy needs catch trials. Name their events with {}.", setting("class", "rest=LABEL"));
  std::vector<TimedChange> changes;
  for (const ClassSpan& span : find_spans(info, classes)) {
    if (span.end_s - span.onset_s <= kShortestTrialS) continue;
    if (!changes.empty()) changes.back().time_s = std::min(changes.back().time_s, span.onset_s);
    const bool is_catch = classes[span.label].name == kRestClass;
    changes.push_back({span.onset_s, CueChange::kCue});
    changes.push_back({span.onset_s + kTrialS + kResamplingMarginS,
                       is_catch ? CueChange::kWasCatch : CueChange::kWasAttempt});
  }
  if (changes.empty())
    fail("it has no trial of {:g} s, which therapy needs. Name longer events with {}.", kTrialS,
         setting("class"));
  return changes;
}

std::optional<std::string> describe_fault(const Reading& reading) {
  std::optional<std::string> text;
  reading.faults.for_each([&](Fault fault) {
    text = fmt::format(
        "A live run would have been stopped at {:.1f} s. {}{}. {}", reading.time_s, title_of(fault),
        reading.channel.empty() ? "" : ": " + std::string(reading.channel), advice_on(fault));
  });
  return text;
}

// Applies the changes between the samples, and notes each trial's finding.
class TrialFollower {
 public:
  TrialFollower(CuedDecoding& decoding, std::vector<TimedChange> changes, double rate_hz,
                bool cuts_at_detection)
      : decoding_(decoding),
        changes_(std::move(changes)),
        half_sample_s_(0.5 / rate_hz),
        cuts_at_detection_(cuts_at_detection) {}

  void advance_to(double time_s) {
    if (trial_ && trial_->finding == CuedFinding::kOpen) {
      trial_->finding = decoding_.status().finding;
      trial_->decided_s = time_s - trial_->onset_s;
      if (cuts_at_detection_ && trial_->finding == CuedFinding::kDetected &&
          std::get<CueChange>(changes_[n_applied_].change) == CueChange::kWasAttempt)
        changes_[n_applied_].time_s = time_s;
    }
    for (; n_applied_ < changes_.size() && changes_[n_applied_].time_s <= time_s + half_sample_s_;
         ++n_applied_)
      apply(changes_[n_applied_]);
  }

  // A recording may end with its last trial.
  std::vector<CuedTrialRecord> finish() {
    if (trial_ && trial_->finding != CuedFinding::kOpen && n_applied_ < changes_.size())
      apply(changes_[n_applied_]);
    return std::move(trials_);
  }

 private:
  void apply(const TimedChange& timed) {
    apply_change(timed.change, decoding_);
    const auto* cue = std::get_if<CueChange>(&timed.change);
    if (cue == nullptr) return;
    if (trial_ && (*cue == CueChange::kWasAttempt || *cue == CueChange::kWasCatch)) {
      trial_->is_catch = *cue == CueChange::kWasCatch;
      // The next cue came just before the last look.
      if (trial_->finding == CuedFinding::kOpen) trial_->finding = CuedFinding::kUnjudged;
      trials_.push_back(*trial_);
    }
    trial_.reset();
    if (*cue == CueChange::kCue) trial_ = {.onset_s = timed.time_s};
  }

  CuedDecoding& decoding_;
  std::vector<TimedChange> changes_;
  double half_sample_s_;
  bool cuts_at_detection_;
  size_t n_applied_ = 0;
  std::optional<CuedTrialRecord> trial_;
  std::vector<CuedTrialRecord> trials_;
};

}  // namespace

CuedReplaySummary replay_cued(RecordingReader& reader, std::optional<TherapyModel> model,
                              const CuedReplayOptions& options) {
  const RecordingInfo& info = reader.info();
  CuedReplaySummary summary{.simulated = is_simulated(info), .warnings = info.warnings};
  const bool is_own = std::ranges::count(info.events, kTherapyLabel, &Event::label) > 0;
  BlockReader blocks(reader, kBlockSamples);
  if (!model) model = new_therapy_model(therapy_channels(blocks.channels()));
  model->max_false_detections = options.max_false_detections.value_or(model->max_false_detections);
  model->simulated |= summary.simulated;
  CuedDecoding decoding(*std::move(model), blocks.channels(), {.decoder = options.decoder});
  if (!decoding.left_out().empty())
    summary.warnings.push_back(
        "It lacks these of the model's channels: " + join(decoding.left_out()) + ".");
  for (const std::string& channel : options.without) decoding.leave_out(channel);

  const double rate_hz = info.sampling_rate_hz;
  TrialFollower follower(decoding,
                         is_own ? own_changes(info) : changes_from_spans(info, options.classes),
                         rate_hz, options.cuts_at_detection && !is_own);
  double n_read = 0;
  double onset_s = 0;
  size_t n_in_segment = 0;
  std::optional<std::string> first_fault;
  for (Block block; blocks.next(block);) {
    if (block.starts_segment) {
      follower.advance_to(onset_s + n_in_segment / rate_hz);
      onset_s = block.segment_onset_s;
      n_in_segment = 0;
      is_own ? decoding.resume(onset_s) : decoding.start_segment(onset_s);
    }
    for (size_t s = 0; s < block.n_samples(); ++s, ++n_in_segment) {
      follower.advance_to(onset_s + n_in_segment / rate_hz);
      const Reading* reading = decoding.push(block.frame(s));
      if (!decoding.failure().empty()) fail("{}", decoding.failure());
      if (reading != nullptr && !first_fault) first_fault = describe_fault(*reading);
    }
    n_read += block.n_samples();
    options.progress("Replaying", n_read / info.n_samples);
  }
  follower.advance_to(onset_s + n_in_segment / rate_hz);
  summary.trials = follower.finish();
  summary.model = decoding.model();
  if (first_fault) summary.warnings.push_back(*first_fault);
  return summary;
}

}  // namespace ambula
