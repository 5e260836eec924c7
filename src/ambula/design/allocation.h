// Allocation by stratified, permuted blocks. It is a pure function of the design, so no list of the
// coming arms is ever stored.
#pragma once

#include <span>

#include "ambula/design/trial_design.h"

namespace ambula {

// Returns the sequence of the person who is enrolled at `place`, from 0, among those with these
// `levels`. There is one level for each of the design's strata.
size_t allocate(const TrialDesign& design, std::span<const std::string> levels, size_t place);

// Whether the two designs give every person the same arms.
bool allocate_alike(const TrialDesign& a, const TrialDesign& b);

}  // namespace ambula
