// A list of labels without times, as the BCI competitions published for their test recordings.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

// Returns the labels in a text file of one column or one row, or in a MATLAB file's vector.
// Returns nothing if the file is a table of another shape.
std::optional<std::vector<std::string>> read_label_list(const std::string& path);

// Gives the labels to the cues among `events`, in order of time, and returns a note that says which
// events those were. Throws an InputError unless exactly one kind of cue is as many as the labels.
std::string label_cues(std::span<const std::string> labels, std::vector<Event>& events);

}  // namespace ambula
