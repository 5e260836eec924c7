// The comparisons that need decoders to be trained: of states, of ways to transfer, of networks and
// of a readiness detector's classifiers. Every score is of held-out trials, and is cached.
//
// A value that could not be had is NaN, and the reason is added to `warnings`.
#pragma once

#include <array>

#include "ambula/analysis/learning.h"
#include "ambula/core/progress.h"
#include "ambula/decode/readiness_score.h"
#include "ambula/stats/test_result.h"

namespace ambula {

struct ComparisonOptions {
  Recipe recipe;
  std::optional<double> epochs;  // This replaces the recipe's, for every network.
  Progress progress = ignore_progress;
};

// A recipe with a motion stage has two states.
inline constexpr std::array<const char*, 2> kStateNames{"standing", "walking"};

// Adds to each day that has a calibration the measures calibration_STATE, its cross-validated
// balanced accuracy, and relative_STATE, the change of that from the first such day over the first.
// A network is too slow for every day, so the filter bank stands in for it.
void measure_calibrations(Person& person, const ComparisonOptions& options,
                          std::vector<std::string>& warnings);

inline constexpr std::array<const char*, 4> kTransferMethods{
    "Generic model", "Generic, all layers tuned", "Generic, last three tuned", "Filter bank"};

struct TransferComparison {
  std::vector<size_t> days;  // These are visits, from 1.
  // These are balanced accuracies, [state][person][method][day].
  std::array<std::vector<Samples>, 2> accuracies;
};

// Trains one generic network on everybody's earlier days, and tests each method on the last two
// days that most people have, or on the second of only two. `days` is empty with fewer than that.
TransferComparison compare_transfer(std::span<const Person> people,
                                    const ComparisonOptions& options,
                                    std::vector<std::string>& warnings);

struct NetworkComparison {
  std::vector<std::string> decoders;
  Samples f1;  // [person][decoder].
};

// Trains each network on a person's earlier runs, and tests it on their last two.
NetworkComparison compare_networks(std::span<const Person> people, const ComparisonOptions& options,
                                   std::vector<std::string>& warnings);

inline constexpr std::array<const char*, 2> kReachConditions{"active", "passive"};
inline constexpr std::array<const char*, 3> kReachClassifiers{"best", "average", "fixed"};

// Holds one person's results in one condition. Each list has an entry for each classifier.
struct ReachScores {
  std::vector<double> scores;
  std::vector<double> chance_limits;  // See Timing::chance_limit.
  std::vector<double> detections_s;
  std::vector<DetectionCurve> curves;
  std::map<std::string, double> channel_scores;
};

// Returns the person's runs of that condition in which no decoder ran.
std::vector<RunInput> reach_calibrations(const Person& person, bool is_passive);
// Returns nothing if the person has no such run that can be scored.
std::optional<ReachScores> score_reaches(const Person& person, bool is_passive,
                                         const ComparisonOptions& options,
                                         std::vector<std::string>& warnings);

}  // namespace ambula
