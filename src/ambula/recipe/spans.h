// From a recording's events to the stretches of time that belong to each class.
#pragma once

#include <string>
#include <vector>

#include "ambula/control/self_paced_score.h"
#include "ambula/io/recording.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

struct ClassSpan {
  double onset_s = 0;
  double end_s = 0;
  size_t label = 0;    // Index of the class.
  double event_s = 0;  // The onset of the event that gave it.
};

// By onset, and cut at the recording's end. An InputError if an event fits two classes.
std::vector<ClassSpan> find_spans(const RecordingInfo& recording,
                                  std::span<const ClassRule> classes);

// Every class but `rest` counts as wanting to move. Beside `stop`, `rest` does.
std::vector<IntentSpan> intent_spans(std::span<const ClassSpan> spans,
                                     std::span<const ClassRule> classes);

// Those of both of a recipe's models.
std::vector<IntentSpan> scored_spans(const RecordingInfo& recording, const Recipe& recipe);

// Refuses a label or cue of `classes` that no event has, and lists those that there are.
void require_labels(std::span<const Event> events, std::span<const ClassRule> classes);

bool has_labels(std::span<const Event> events, std::span<const ClassRule> classes);

// The recipe's classes, or else the first of its others that fits. If it has only the default
// ones, those that a protocol marked are tried too.
std::vector<ClassRule> fitting_classes(const Recipe& recipe, std::span<const Event> events);

// Case and spaces do not matter, and "S 1" also names "Stimulus/S  1".
bool has_label(const Event& event, std::string_view label);

// Such as "T1, T2" or "781 after 771".
std::string describe_events(const ClassRule& rule);

// Such as "T0 (15), T1 (8)".
std::string describe_labels(std::span<const Event> events);

// Recordings of the simulated person carry an event that says so.
bool is_simulated(const RecordingInfo& recording);

}  // namespace ambula
