// Measures how far apart the classes are, and how far each has moved since the first run. For each
// band of kMotorBands there are two distances:
//
//   fisher  = mean over channels and frequencies of |m1 - m2| / sqrt(s1^2 + s2^2)
//   riemann = || log(A^-1/2 B A^-1/2) ||_F
//
// Here m and s are the mean and the standard deviation of log power. A and B are mean covariances,
// [channel][channel], each divided by its trace and slightly shrunk. See docs/reports.md.
#pragma once

#include "ambula/analysis/rhythms.h"

namespace ambula {

// Maps the names of measures to their values. A measure that could not be taken has no entry.
using Measures = std::map<std::string, double>;

// This measure is the sum over the bands of the squared Riemannian distance between classes, less
// the part of it that sampling noise is expected to give.
inline constexpr const char* kSeparability = "separability";

// Returns fisher_BAND, riemann_BAND and kSeparability, each a mean over the pairs of classes. The
// result is empty without channels or with fewer than two classes.
Measures between_classes(const Rhythms& rhythms);

// Returns fisher_BAND_CLASS and riemann_BAND_CLASS, the distances of each class from the same class
// in `first`. Both arguments must have the same classes and channels.
Measures within_classes(const Rhythms& rhythms, const Rhythms& first);

// Returns the Fisher scores, [channel][frequency], averaged over the pairs of classes.
Matrix fisher_map(const Rhythms& rhythms);

}  // namespace ambula
