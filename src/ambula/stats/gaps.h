// Repeated measures in which some values are missing, as after a missed visit. A missing value is
// NaN, and every other value counts. The model is least squares with one effect for each person and
// one for each condition. Without gaps, each result equals that of its namesake in stats/anova.h.
#pragma once

#include "ambula/stats/anova.h"

namespace ambula {

// `people` is [person][condition]. Returns each person's mean as it would be with every condition,
// so that a person who missed the best days is not thought worse. It is NaN without any value.
std::vector<double> means_with_gaps(const Samples& people);

// A condition that only one person has says nothing about conditions, and is ignored. Epsilon comes
// from the variance of each pair's differences, or is its lower bound if a pair lacks two people.
// Mauchly's test alone needs the people who have every value. Each of the `pairs` is of the people
// who have both conditions, and has no degrees of freedom if nobody has.
RepeatedAnova repeated_anova_with_gaps(const Samples& people);

// `groups` is [group][person][condition]. The groups are compared by means_with_gaps().
TwoWayAnova mixed_anova_with_gaps(std::span<const Samples> groups);

}  // namespace ambula
