// Analyses of variance. In each result the statistic is F, the effect size is partial eta squared,
// SS_effect / (SS_effect + SS_error), and the degrees of freedom are those of the effect and then
// of the error. A result is empty if the values are too few or leave no error variance.
#pragma once

#include <span>

#include "ambula/stats/test_result.h"

namespace ambula {

// `groups` is [group][member]. The result is empty if a group is.
OptionalTestResult one_way_anova(const Samples& groups);

struct TwoWayAnova {
  OptionalTestResult first;
  OptionalTestResult second;
  OptionalTestResult interaction;
};

// Uses type II sums of squares, so cells may differ in size. `cells` is [first factor][second
// factor][member]. All three results are empty if a cell is.
TwoWayAnova two_way_anova(std::span<const Samples> cells);

struct RepeatedAnova {
  OptionalTestResult uncorrected;
  OptionalTestResult
      corrected;  // Its degrees of freedom are multiplied by the Greenhouse-Geisser epsilon.
  // Mauchly's test of sphericity has W as its statistic and that epsilon as its effect size. It is
  // empty with fewer than three conditions, or with fewer people than conditions.
  OptionalTestResult mauchly;
  // Fisher's least significant difference compares the conditions (0, 1), (0, 2), ..., (1, 2), ...
  // by t, with the ANOVA's own error term. The effect size is the later mean minus the earlier,
  // divided by sqrt(MS_error). The p-values are not corrected for the number of pairs.
  std::vector<TestResult> pairs;
};

// Tests one repeated factor. `people` is [person][condition], with no value missing.
RepeatedAnova repeated_anova(const Samples& people);

struct TwoWayRepeatedAnova {
  RepeatedAnova first;
  RepeatedAnova second;
  RepeatedAnova interaction;  // It has no `pairs`.
};

// Tests two repeated factors. `people` is [person][first factor][second factor], with no value
// missing. Each effect has its own error term: its interaction with the people.
TwoWayRepeatedAnova two_way_repeated_anova(std::span<const Samples> people);

// `groups` is [group][person][condition]. In the result, `first` is the factor between groups and
// `second` is the repeated one. No correction for sphericity is made.
TwoWayAnova mixed_anova(std::span<const Samples> groups);

}  // namespace ambula
