// How far apart classes are, and how far each has moved.
#pragma once

#include "ambula/analysis/rhythms.h"

namespace ambula {

// By name. One that could not be measured is left out.
using Measures = std::map<std::string, double>;

inline constexpr const char* kSeparability = "separability";

// fisher_BAND and riemann_BAND, each a mean over the pairs of classes, and kSeparability.
Measures between_classes(const Rhythms& rhythms);

// fisher_BAND_CLASS and riemann_BAND_CLASS, from `first`, which has the same classes and channels.
Measures within_classes(const Rhythms& rhythms, const Rhythms& first);

// The mean over the pairs of classes.
Matrix fisher_map(const Rhythms& rhythms);

}  // namespace ambula
