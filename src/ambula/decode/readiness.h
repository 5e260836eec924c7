#pragma once

#include "ambula/decode/registry.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// The slow wave before a movement, after Pastore et al.: LDA on eight points of the best channel,
// of a weighted mean of the good ones, or of six around Cz.
DecoderType readiness_decoder();

// The natural log of the p-value of a one-way MANOVA of two groups, which is Hotelling's T^2.
double manova_log_p(const Matrix& features, std::span<const size_t> first,
                    std::span<const size_t> second);

// Of values that rise: the index of the one farthest from the line between the ends.
size_t knee(std::span<const double> values);

}  // namespace ambula
