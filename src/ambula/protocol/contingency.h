// Contingency is the share of attempts that were detected, minus that of catch trials. It is 0 if
// the detections have nothing to do with the person's intention, and 1 at best.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>

#include "ambula/protocol/scores.h"

namespace ambula {

// A budget of false detections must lie in this range. A lower one would need more catch trials
// than a model remembers.
inline constexpr std::array<double, 2> kFalseDetectionBudgets{0.025, 0.5};

struct Contingency {
  double detection_rate = 0;
  double false_detection_rate = 0;
  double value = 0;
  double low = 0;  // The 95% interval, by Newcombe's (1998) method 10.
  double high = 0;

  bool is_above_chance() const { return low > 0; }
};

bool earns_movement(const CuedTrialRecord& trial, TherapyOptions::Help help);

TrialCounts count_trials(std::span<const CuedTrialRecord> trials);

// Returns nullopt unless both an attempt and a catch trial have been judged.
std::optional<Contingency> contingency_of(const TrialCounts& counts);

// Returns the share of detected attempts after which the device moved, minus that of missed ones.
// It is 1 in therapy without help, and at most 0 in a sham. It needs an attempt to be judged.
std::optional<double> feedback_contingency(std::span<const CuedTrialRecord> trials);

// Returns the trials with the findings that the person was shown.
std::vector<CuedTrialRecord> as_shown(std::vector<CuedTrialRecord> trials);

Scores score_cued_trials(std::span<const CuedTrialRecord> trials);

// Returns a few plain sentences on the result, with what to try if it does not beat chance.
std::string describe_contingency(const TrialCounts& counts);

}  // namespace ambula
