// How `auto` takes means of its examples, by run and by kind of rest.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "ambula/core/window.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// Returns a weight for each of a run's `members`, such that their weighted mean is the mean of the
// classes' means. It is empty if a class is missing, since re-centring would then remove what tells
// the classes apart. Still rest (Example::is_still) is centred on its own plain mean.
std::vector<double> balanced_shares(std::span<const Example> examples,
                                    std::span<const size_t> members, size_t n_classes);

// Shifts the features of still rest, which are centred on 0, to the mean of cued rest. The
// classifier then learns how long rest varies, and not the chance offset of its recording.
void move_still_rest_to_cued_rest(std::span<const Example> examples, Matrix& features);

using TangentsOf = std::function<void(Window, std::span<double> vectors)>;

// Returns how the mean tangent vector of each span of still rest differs from the first span's, as
// that of closed eyes does from open ones. The trials of a span are numbered without a gap.
std::vector<std::vector<double>> ways_of_resting(std::span<const Example> examples,
                                                 const TangentsOf& tangents_of, size_t n_features);

}  // namespace ambula
