#include "ambula/training/learning_curve.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "ambula/stats/distributions.h"
#include "ambula/training/cross_validate.h"

namespace ambula {
namespace {

constexpr size_t kLeastTrials = 10;  // Of each class.
constexpr double kGainWorthHaving = 0.015;
// It matches the step from one run to two on PhysioNet's hands task.
constexpr double kEstimationNoise = 85;

}  // namespace

// Classes that are D deviations apart seem d apart to a classifier from n trials, where
// d^2 = D^4 / (D^2 + noise / n) (Raudys and Young 2004).
double expected_gain_of_doubling(double auc, double n_trials) {
  const double d = std::numbers::sqrt2 * normal_quantile(std::clamp(auc, 0.501, 0.9999));
  const double noise = kEstimationNoise / n_trials;
  const double true_squared = (d * d + d * std::sqrt(d * d + 4 * noise)) / 2;
  const double doubled = true_squared / std::sqrt(true_squared + noise / 2);
  return normal_tail(d / 2) - normal_tail(doubled / 2);
}

LearningEstimate estimate_learning(const Dataset& data, const Progress& progress) {
  using enum LearningEstimate::Advice;
  LearningEstimate estimate{.n_trials = SIZE_MAX};
  for (size_t label = 0; label < data.spec.n_classes; ++label)
    estimate.n_trials = std::min(estimate.n_trials, data.n_trials(label));
  const Validation all = cross_validate(data, {.progress = progress}).validation;
  estimate.balanced_accuracy = all.balanced_accuracy;
  if (estimate.n_trials < kLeastTrials) return estimate;
  estimate.advice = kNoSignal;
  if (!all.above_chance()) return estimate;
  const Validation half =
      cross_validate(data, {.training_share = 0.5, .progress = progress}).validation;
  estimate.measured_gain = all.auc - half.auc;
  estimate.expected_gain = expected_gain_of_doubling(all.auc, data.trials.size());
  // The first is noisy and the second rests on other people, so both must agree.
  const bool is_level = std::max(estimate.measured_gain, estimate.expected_gain) < kGainWorthHaving;
  estimate.advice = is_level ? kEnough : kHelping;
  return estimate;
}

std::string describe(const LearningEstimate& estimate) {
  constexpr std::array kAdvice{"It is too early to say more.",
                               "That is not above chance yet. If it stays so, check the cap and "
                               "the instructions.",
                               "More trials are still helping.",
                               "More trials have stopped helping."};
  return fmt::format("Balanced accuracy {:.2f} after {} trials a class. {}",
                     estimate.balanced_accuracy, estimate.n_trials,
                     kAdvice[static_cast<size_t>(estimate.advice)]);
}

}  // namespace ambula
