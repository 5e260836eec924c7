// Recognises the labels that describe the signal itself, and so are no cues.
#pragma once

#include <string_view>

namespace ambula {

// Returns whether a label marks a stretch as unusable, as MNE's "BAD_muscle" and BrainVision's "Bad
// Interval" do. As in MNE, any label that starts with "bad" counts.
bool marks_bad_signal(std::string_view label);

// Returns whether a label says that the signal is simulated.
bool marks_simulation(std::string_view label);

// Returns whether a label is one of those two, or marks the start of a segment.
bool is_note_on_signal(std::string_view label);

}  // namespace ambula
