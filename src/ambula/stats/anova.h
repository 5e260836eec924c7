// Analyses of variance. Each gives F, with partial eta squared.
#pragma once

#include <span>

#include "ambula/stats/test_result.h"

namespace ambula {

Tested one_way_anova(const Samples& groups);

struct TwoWayAnova {
  Tested first;
  Tested second;
  Tested interaction;
};

// Type II sums of squares. `cells` is [first factor][second factor][member], and none may be empty.
TwoWayAnova two_way_anova(std::span<const Samples> cells);

struct RepeatedAnova {
  Tested uncorrected;
  Tested corrected;  // By Greenhouse and Geisser.
  Tested mauchly;    // W, with their epsilon. It needs three conditions, and as many people.
  // Fisher's LSD, as t on the analysis's own error, with the difference over that error's
  // deviation. For the pairs (0, 1), (0, 2) and so on, and of the later less the earlier.
  std::vector<TestResult> pairs;
};

// `people` is [person][condition].
RepeatedAnova repeated_anova(const Samples& people);

// Groups first, and a repeated factor second. `groups` is [group][person][condition].
TwoWayAnova mixed_anova(std::span<const Samples> groups);

}  // namespace ambula
