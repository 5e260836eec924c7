// A controlled trial's primary outcome, and its difference between the arms.
#pragma once

#include "ambula/design/controlled_trial.h"
#include "ambula/stats/ancova.h"
#include "ambula/study/run_result.h"

namespace ambula {

// Throws an InputError unless the outcome is a score of one of the study's instruments, or the
// score of a protocol that the outcome's visits have.
void require_measurable(const std::string& study, const TrialDesign& design);

// It is empty for a score without one.
std::string unit_of_outcome(const std::string& study, const TrialDesign& design);

// What was not measured is unset.
struct MeasuredOutcome {
  std::optional<double> baseline;
  std::optional<double> outcome;
};

// Returns one for each period. Several ratings or `runs` in one visit give their mean.
std::vector<MeasuredOutcome> measure_outcome(const std::string& study, const TrialDesign& design,
                                             const std::string& subject,
                                             std::span<const RunResult> runs);

struct PersonsOutcome {
  size_t sequence = 0;
  std::vector<MeasuredOutcome> periods;

  bool is_analysed() const;  // Every period has its outcome.
};

// Returns how much higher the outcome is in `arm` than in the control, by an analysis of
// covariance. A missing baseline is replaced by the mean of all, which randomisation allows (White
// and Thompson 2005). A crossover compares half of each person's difference between the periods
// across the two sequences, which removes the effect of the period. With more than two arms the
// interval is widened by Bonferroni's method.
std::optional<AdjustedDifference> effect_of(size_t arm, const TrialDesign& design,
                                            std::span<const PersonsOutcome> people);
double confidence_of(const TrialDesign& design);

}  // namespace ambula
