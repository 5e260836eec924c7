// P-values, adjusted for testing them all.
#pragma once

#include <span>
#include <vector>

namespace ambula {

// Holm (1979): bounds the chance of any false finding.
std::vector<double> holm_adjusted(std::span<const double> p_values);

// Benjamini and Hochberg (1995): bounds the share of findings that are false.
std::vector<double> fdr_adjusted(std::span<const double> p_values);

}  // namespace ambula
