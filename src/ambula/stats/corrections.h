// Corrections for multiple comparisons. Each returns the adjusted p-values in the order given. In
// the formulas, p_(j) is the j-th smallest of n p-values, and results are capped at 1.
#pragma once

#include <span>
#include <vector>

namespace ambula {

// Holm (1979) bounds the chance of any false finding. The i-th smallest p-value becomes the maximum
// over j <= i of (n - j + 1) p_(j).
std::vector<double> holm_adjusted(std::span<const double> p_values);

// Benjamini and Hochberg (1995) bound the expected share of findings that are false. The i-th
// smallest p-value becomes the minimum over j >= i of n p_(j) / j.
std::vector<double> fdr_adjusted(std::span<const double> p_values);

}  // namespace ambula
