// Finds, from a recording's events, the stretches of time (spans) that belong to each class.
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
  size_t label = 0;    // This is the index of the class.
  double event_s = 0;  // This is the onset of the event that gave the span.
};

// Returns the spans sorted by onset, and cut off at the recording's end. Throws an InputError if
// two classes claim the same span, or if there are over 20,000. Where codes are held and no event
// is labelled 0, that label stands for each stretch between them.
std::vector<ClassSpan> find_spans(const RecordingInfo& recording,
                                  std::span<const ClassRule> classes);

// Says for each span whether the person wanted to move. Every class but `rest` counts as moving. If
// there is a class `stop`, every class but that one does, `rest` included.
std::vector<IntentSpan> intent_spans(std::span<const ClassSpan> spans,
                                     std::span<const ClassRule> classes);

// Returns the intent spans of the static stage, followed by those of the motion stage if any.
std::vector<IntentSpan> scored_spans(const RecordingInfo& recording, const Recipe& recipe);

// Returns the intent spans of the classes that a protocol asked for (see kClassEventPrefix). Both
// functions leave out what does not count: see "What counts" in docs/protocols.md.
std::vector<IntentSpan> cued_spans(const RecordingInfo& recording);

// Throws an InputError if `classes` names a label or cue that no event has. The message lists the
// labels that the events do have.
void require_labels(std::span<const Event> events, std::span<const ClassRule> classes);

// Returns whether every label and cue that `classes` names occurs among the events.
bool has_labels(std::span<const Event> events, std::span<const ClassRule> classes);

// Returns the recipe's classes if the events have their labels, or else the first of
// `other_classes` that fits. A recipe with the default classes then falls back on those that a
// protocol marked (see kClassEventPrefix). If nothing fits, the recipe's classes are returned.
std::vector<ClassRule> fitting_classes(const Recipe& recipe, std::span<const Event> events);

// A list such as "mi,2,0" may be one label that holds commas. This joins the labels of each class
// again wherever an event has the whole.
std::vector<ClassRule> with_whole_labels(std::vector<ClassRule> classes,
                                         std::span<const Event> events);

// Compares labels without regard to case and spaces, so "S 1" matches "S  1", and "2" matches
// "2.0". "Stimulus/S  1" also has the label after its slash, and "cue/1" has both of its parts.
bool has_label(const Event& event, std::string_view label);

// Describes a rule for a message, as in "T1, T2" or "781 after 771".
std::string describe_events(const ClassRule& rule);

// Lists the labels with their counts for a message, as in "T0 (15), T1 (8)".
std::string describe_labels(std::span<const Event> events);

// Recordings of the simulated person carry an event that says so.
bool is_simulated(const RecordingInfo& recording);

}  // namespace ambula
