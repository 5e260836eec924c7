// The events of a MATLAB file, and the labels of its trials.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ambula/core/signal.h"
#include "ambula/io/formats/mat_scope.h"

namespace ambula {

// Describes the samples that events are wanted for. They are one of `count` trials or runs.
struct MatStretch {
  size_t n_samples = 0;
  double rate_hz = 0;
  size_t index = 0;
  size_t count = 1;
};

// Returns the events in the first layout that fits: OpenViBE's, BioSig's, a list of trials' starts
// and classes, a struct of events, or a code for each sample. Their times count from the stretch's
// first sample. `wanted` names a vector of codes to use instead, or is empty. Of several stretches,
// each gets only what is its own.
std::vector<Event> read_mat_events(const MatScope& scope, const std::string& wanted,
                                   const MatStretch& stretch, std::vector<std::string>& warnings);

// Returns a label for each of so many trials, or none if the scope has no such list. `wanted` names
// the list, or is empty.
std::vector<std::string> trial_labels_in(const MatScope& scope, const std::string& wanted,
                                         size_t n_trials);

// Returns a note that gives the file's own names for the codes of `events`, if it has any.
std::optional<std::string> describe_class_names(const MatScope& scope,
                                                std::span<const Event> events);

}  // namespace ambula
