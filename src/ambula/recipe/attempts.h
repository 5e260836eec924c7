// The one rule for which cues count in a score of control. It reads only a recording's events, so a
// run, its replay and its report agree. See "What counts" in docs/protocols.md.
#pragma once

#include <string_view>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

// A run has this event during each phase whose outcome says nothing about the person's control.
inline constexpr std::string_view kUnscoredLabel = "unscored";

bool is_trial(const Event& event);

// Returns the events of the trials that a pause, a fault or the run's end cut short. They are on
// the sample clock, and are widened by what a format may have rounded away.
std::vector<Event> given_up_trials(const RecordingInfo& recording);

// The unscored phases of a run, and the attempts of its given-up trials. The rest in such a trial
// still counts, since a false start may be why the operator stopped it.
class UncountedTime {
 public:
  explicit UncountedTime(const RecordingInfo& recording);

  // Removes the spans whose middle lies in this time.
  template <typename Span>
  void remove_from(std::vector<Span>& spans) const {
    std::erase_if(spans, [&](const Span& span) { return holds((span.onset_s + span.end_s) / 2); });
  }
  // Each stretch of this time is taken to last `grace_s` longer.
  bool holds(double time_s, double grace_s = 0) const;

 private:
  std::vector<Event> stretches_;
};

}  // namespace ambula
