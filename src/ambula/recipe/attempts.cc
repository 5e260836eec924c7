#include "ambula/recipe/attempts.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "ambula/io/timeline.h"
#include "ambula/recipe/spans.h"

namespace ambula {
namespace {

// Formats round an event's onset and its duration to a sample each.
constexpr double kTrialRoundingSamples = 2.5;
constexpr double kSumToleranceS = 1e-9;

bool lasts_over(const Event& event, double time_s, double grace_s = 0) {
  return time_s >= event.onset_s &&
         time_s <= event.onset_s + event.duration_s + grace_s + kSumToleranceS;
}

bool asks_for_attempt(const Event& event) {
  return event.label.find(kClassEventPrefix) != std::string::npos && !has_label(event, kRestClass);
}

// Releases 0.1 and 0.2 marked a forced trial only by its name.
bool is_unscored(const Event& event) {
  return has_label(event, kUnscoredLabel) ||
         event.label == std::string(kTrialEventPrefix) + "forced";
}

}  // namespace

// BrainVision puts a marker's type before its label.
bool is_trial(const Event& event) {
  const std::string label = event.label.substr(event.label.find('/') + 1);
  return label.starts_with(kTrialEventPrefix) && !has_label(event, kGivenUpLabel);
}

std::vector<Event> given_up_trials(const RecordingInfo& recording) {
  const std::vector<Event> events = events_on_sample_clock(recording);
  const double rounding_s = kTrialRoundingSamples / recording.sampling_rate_hz;
  std::vector<Event> given_up;
  const Event* trial = nullptr;  // The latest, since a mark follows the trial that it is about.
  for (const Event& event : events) {
    if (is_trial(event)) trial = &event;
    if (trial == nullptr || !has_label(event, kGivenUpLabel) ||
        std::abs(trial->onset_s + trial->duration_s - event.onset_s) > rounding_s)
      continue;
    const double onset_s = trial->onset_s - rounding_s;
    given_up.push_back({onset_s, event.onset_s - onset_s, trial->label});
  }
  return given_up;
}

UncountedTime::UncountedTime(const RecordingInfo& recording) {
  const std::vector<Event> given_up = given_up_trials(recording);
  for (const Event& event : events_on_sample_clock(recording)) {
    const auto holds_event = [&](const Event& trial) { return lasts_over(trial, event.onset_s); };
    if (is_unscored(event) ||
        (asks_for_attempt(event) && std::ranges::any_of(given_up, holds_event)))
      stretches_.push_back(event);
  }
}

bool UncountedTime::holds(double time_s, double grace_s) const {
  return std::ranges::any_of(
      stretches_, [&](const Event& stretch) { return lasts_over(stretch, time_s, grace_s); });
}

}  // namespace ambula
