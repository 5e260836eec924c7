#include "ambula/training/learning_curve.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "ambula/stats/distributions.h"
#include "ambula/training/cross_validate.h"

namespace ambula {
namespace {

// No advice is given until each class has this many trials.
constexpr size_t kMinTrialsForAdvice = 10;
// More trials have stopped helping once both the measured and the expected gain are below this.
constexpr double kGainWorthHaving = 0.015;
// This is c in the formula of the header. It matches the gain from one run to two on PhysioNet's
// hands task.
constexpr double kEstimationNoise = 85;
// The AUC is clamped to this range, so that the distance d is positive and finite.
constexpr double kMinAuc = 0.501;
constexpr double kMaxAuc = 0.9999;

}  // namespace

double expected_gain_of_doubling(double auc, double n_trials) {
  const double d = std::numbers::sqrt2 * normal_quantile(std::clamp(auc, kMinAuc, kMaxAuc));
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
  if (estimate.n_trials < kMinTrialsForAdvice) return estimate;
  estimate.advice = kNoSignal;
  if (!all.above_chance()) return estimate;
  const Validation half =
      cross_validate(data, {.training_share = 0.5, .progress = progress}).validation;
  estimate.measured_gain = all.auc - half.auc;
  estimate.expected_gain = expected_gain_of_doubling(all.auc, data.trials.size());
  // The measured gain is noisy and the expected gain rests on other people's data, so both must be
  // small.
  const bool has_levelled_off =
      std::max(estimate.measured_gain, estimate.expected_gain) < kGainWorthHaving;
  estimate.advice = has_levelled_off ? kEnough : kHelping;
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
