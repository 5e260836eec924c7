#pragma once

#include "ambula/decode/registry.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// The decoder `readiness` detects the readiness potential, the slow wave before a movement, after
// Pastore et al. (see docs/studies/reach.md). It is an LDA on eight evenly spaced samples of the
// window. The option `classifier` takes them from the `best` channel, from a weighted `average` of
// the good ones, or from up to six `fixed` ones around Cz. It needs exactly two classes.
DecoderType readiness_decoder();

// Returns the natural log of the p-value of a one-way MANOVA of two groups, which is Hotelling's
// T^2 test. `features` is [example][feature], and `first` and `second` list each group's rows. The
// result is 0, for p = 1, if there are fewer rows than the number of features plus 2.
double manova_log_p(const Matrix& features, std::span<const size_t> first,
                    std::span<const size_t> second);

// Returns the index of the value that lies farthest from the straight line between the first and
// the last, or the last index if all lie on it. `values` must be ascending, and not empty.
size_t knee(std::span<const double> values);

}  // namespace ambula
