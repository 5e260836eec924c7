// Sets thresholds from the levels at which the evidence settles in each task, after Ferrero et al.
// (2023). See docs/models.md.
#pragma once

#include <span>
#include <vector>

#include "ambula/control/intention.h"

namespace ambula {

// Holds the evidence at each decision in a trial's three periods. An idle period may be empty.
struct EvidenceCourse {
  std::vector<double> idle_before;
  std::vector<double> imagery;
  std::vector<double> idle_after;
};

// A plateau is a stretch of three or more values whose steps are within 0.05. Returns the mean of
// the highest plateau, or the mean of all the evidence if there is none.
double plateau(std::span<const double> evidence);

// Returns thresholds from trials in which the device stood and trials in which it walked:
//
//   start = mean over `standing` of (plateau(idle_before) + plateau(imagery)) / 2
//   stop  = mean over `walking` of (plateau(idle_after) + plateau(imagery)) / 2
//
// Both means leave out outliers, and are capped at the mean evidence of imagery while walking. The
// start is then raised to at least 0.1 and the mean of `idle_before` while standing. The stop is
// kept from 0.05 to just below the start. Throws an InputError if no trial has the periods needed.
Thresholds plateau_thresholds(std::span<const EvidenceCourse> standing,
                              std::span<const EvidenceCourse> walking);

}  // namespace ambula
