// From a recording's events to the stretches of time that belong to each class.
#pragma once

#include <string>
#include <vector>

#include "ambula/control/self_paced_score.h"
#include "ambula/io/recording.h"
#include "ambula/model/recipe.h"

namespace ambula {

struct ClassSpan {
  double onset_s = 0;
  double end_s = 0;
  size_t label = 0;  // Index of the class.
};

// By onset, and cut at the recording's end. An InputError if an event fits two classes.
std::vector<ClassSpan> find_spans(const RecordingInfo& recording,
                                  std::span<const ClassRule> classes);

// Every class but `rest` counts as wanting to move.
std::vector<IntentSpan> intent_spans(std::span<const ClassSpan> spans,
                                     std::span<const ClassRule> classes);

// Refuses a label or cue of `classes` that no event has, and lists those that there are.
void require_labels(std::span<const Event> events, std::span<const ClassRule> classes);

// Such as "T1, T2" or "781 after 771".
std::string describe_events(const ClassRule& rule);

// Such as "T0 (15), T1 (8)".
std::string describe_labels(std::span<const Event> events);

// Recordings of the simulated person carry an event that says so.
bool is_simulated(const RecordingInfo& recording);

}  // namespace ambula
