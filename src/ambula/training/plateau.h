// Thresholds from where the evidence settles in each task, after Ferrero et al. (2023).
#pragma once

#include <span>
#include <vector>

#include "ambula/control/intention.h"

namespace ambula {

// The evidence at each decision of a trial's three periods. An idle period may be missing.
struct EvidenceCourse {
  std::vector<double> idle_before;
  std::vector<double> imagery;
  std::vector<double> idle_after;
};

// The level of the highest stretch whose steps are within 0.05; without one, the mean.
double plateau(std::span<const double> evidence);

Thresholds plateau_thresholds(std::span<const EvidenceCourse> standing,
                              std::span<const EvidenceCourse> walking);

}  // namespace ambula
