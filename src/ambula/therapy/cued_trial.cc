#include "ambula/therapy/cued_trial.h"

#include <algorithm>
#include <cmath>

namespace ambula {

CuedTrial::CuedTrial(Detector detector, std::span<const Matrix> whiteners)
    : detector_(std::move(detector)),
      gains_(whiteners.first(kFeatureBands)),
      sum_(detector_.weights.size()),
      status_{.bar = kRestingBar, .is_judged = detector_.threshold.has_value()} {}

void CuedTrial::look(const FeatureMeter::Measurement& window, std::optional<double> lab_score) {
  const size_t look = lesson_.n_looks;
  muscle_sum_ += window.muscle;
  if (window.has_pop || !(std::abs(muscle_sum_) <= kMostMuscle * (look + 1))) return spoil();
  add_scaled(1, window.features, sum_);
  Features mean = sum_;
  scale(1.0 / (look + 1), mean);
  lesson_.features = without_unusual_gains(mean);
  lesson_.scores[look] = detector_.score(lesson_.features);
  if (!std::isfinite(lesson_.scores[look])) return spoil();
  status_.n_looks = ++lesson_.n_looks;
  status_.is_over = lesson_.n_looks == kLooks;
  if (status_.finding == CuedFinding::kOpen) test(lab_score.value_or(lesson_.scores[look]), look);
}

Features CuedTrial::without_unusual_gains(const Features& mean) {
  const size_t look = lesson_.n_looks;
  Features blind = mean;
  gains_.remove_from(blind);
  const double change = std::sqrt(std::max(dot(mean, mean) - dot(blind, blind), 0.0));
  lesson_.gain_changes[look] = change;
  const auto& most = detector_.most_gain_changes;
  return most && change > (*most)[look] ? blind : mean;
}

void CuedTrial::test(double score, size_t look) {
  if (!detector_.threshold) {
    if (status_.is_over) status_.finding = CuedFinding::kUnjudged;
    return;
  }
  const double statistic = detector_.statistic(score, look);
  const double threshold = *detector_.threshold;
  if (statistic > threshold) {
    status_.finding = CuedFinding::kDetected;
    status_.bar = 1;
    return;
  }
  const double progress = threshold > 0 ? statistic / threshold : 0;
  status_.bar = std::max(std::lerp(kRestingBar, 1.0, progress), 0.0);
  if (status_.is_over) status_.finding = CuedFinding::kNotDetected;
}

void CuedTrial::spoil() {
  status_.is_spoilt = status_.is_over = true;
  if (status_.finding == CuedFinding::kOpen) status_.finding = CuedFinding::kArtefact;
}

std::optional<Lesson> CuedTrial::lesson() const {
  return is_spoilt() || n_looks() == 0 ? std::nullopt : std::optional(lesson_);
}

}  // namespace ambula
