#include "ambula/therapy/learning.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr size_t kRecentTrials = 150;
constexpr size_t kRecentRests = 30;
constexpr size_t kRecentScores = 40;
constexpr size_t kRecentLabWindows = 240;  // They are from about 75 trials.
constexpr double kLastingTrials = 600;     // Older trials fade with this time constant.
constexpr double kPriorTrials = 10;        // The prior counts for this many trials.
// The rest before a cue counts for this share of a catch trial, since it lacks the cue's response.
constexpr double kRestShare = 0.3;
constexpr double kRidge = 2;  // As a multiple of the examples' mean squared length.
// As a multiple of the usual change. About one real trial in twenty exceeds it, and so does a gain
// of 0.7 on one channel.
constexpr double kMostGainChange = 1.6;
constexpr size_t kLeastOfEachClass = 2;
constexpr size_t kLeastScores = 4;
constexpr std::array<size_t, 3> kPriorBands{0, 3, 5};  // The wide band, mu and beta.

template <typename T>
void remember(T value, size_t most, std::deque<T>& latest) {
  latest.push_back(std::move(value));
  if (latest.size() > most) latest.pop_front();
}

void normalise(std::span<double> vector) {
  if (const double length = std::sqrt(dot(vector, vector)); length > 0) scale(1 / length, vector);
}

std::span<double> band_of(std::span<double> features, size_t band) {
  const size_t size = features.size() / kFeatureBands;
  return features.subspan(band * size, size);
}

Features motor_prior(std::span<const std::string> channels) {
  const size_t n = channels.size();
  const auto is_motor = [](const std::string& name) {
    return name == "C3" || name == "Cz" || name == "C4";
  };
  const double share = static_cast<double>(std::ranges::count_if(channels, is_motor)) / n;
  Matrix fall(n, n);
  for (size_t c = 0; c < n; ++c) fall(c, c) = share - (is_motor(channels[c]) ? 1 : 0);
  Features prior(n_features(n));
  for (const size_t band : kPriorBands) to_vector(fall, band_of(prior, band));
  normalise(prior);
  return prior;
}

Features direction_of(const TherapyModel& model) {
  Features direction = model.lasting;
  add_scaled(1, model.recent, direction);
  return direction;
}

// The examples X [example][feature], with their targets y and their weights.
struct Examples {
  std::vector<Features> rows;
  std::vector<double> targets;
  std::vector<double> weights;  // Each class has half of their sum, which is 1.
};

Examples examples_of(const TherapyModel& model, size_t n_catches) {
  Examples examples;
  const auto add = [&](const Features& features, double target, double weight) {
    examples.rows.push_back(features);
    examples.targets.push_back(target);
    examples.weights.push_back(weight / 2);
  };
  const double n_resting = n_catches + kRestShare * model.rests.size();
  for (const auto& [features, is_catch] : model.trials)
    add(features, is_catch ? -1 : 1, 1 / (is_catch ? n_resting : model.trials.size() - n_catches));
  for (const Features& rest : model.rests) add(rest, -1, kRestShare / n_resting);
  return examples;
}

// Gives each band of the centred rows the same mean square, and returns the factors.
std::array<double, kFeatureBands> equalise_bands(std::vector<Features>& rows) {
  std::array<double, kFeatureBands> factors{};
  for (size_t band = 0; band < kFeatureBands; ++band) {
    double square = 0;
    for (Features& row : rows) square += dot(band_of(row, band), band_of(row, band));
    factors[band] = square > 0 ? 1 / std::sqrt(square) : 0;
    for (Features& row : rows) scale(factors[band], band_of(row, band));
  }
  return factors;
}

// Solves (X' D X + lambda I) w = X' D y, with the weights D, by conjugate gradients. So strong a
// ridge makes them converge in a few steps, which costs far less than forming either Gram matrix.
Features ridge_regression(const Examples& examples, double lambda) {
  constexpr int kMostSteps = 100;
  constexpr double kTolerance = 1e-8;
  const auto& [rows, targets, weights] = examples;
  Features solution(rows[0].size());
  Features residual = solution;
  for (size_t i = 0; i < rows.size(); ++i) add_scaled(weights[i] * targets[i], rows[i], residual);
  Features direction = residual;
  double square = dot(residual, residual);
  const double enough = kTolerance * kTolerance * square;
  for (int step = 0; step < kMostSteps && square > enough; ++step) {
    Features image = direction;
    scale(lambda, image);
    for (size_t i = 0; i < rows.size(); ++i)
      add_scaled(weights[i] * dot(rows[i], direction), rows[i], image);
    const double length = square / dot(direction, image);
    add_scaled(length, direction, solution);
    add_scaled(-length, image, residual);
    const double next_square = dot(residual, residual);
    scale(next_square / square, direction);
    add_scaled(1, residual, direction);
    square = next_square;
  }
  return solution;
}

void fit_recent_trials(TherapyModel& model) {
  const size_t n_trials = model.trials.size();
  const size_t n_catches = std::ranges::count(model.trials, true, &TherapyModel::Trial::is_catch);
  if (std::min(n_catches, n_trials - n_catches) < kLeastOfEachClass) return;
  Examples examples = examples_of(model, n_catches);
  std::vector<Features>& rows = examples.rows;
  std::ranges::fill(model.centre, 0);
  for (size_t i = 0; i < rows.size(); ++i) add_scaled(examples.weights[i], rows[i], model.centre);
  for (Features& row : rows) add_scaled(-1, model.centre, row);
  const std::array<double, kFeatureBands> factors = equalise_bands(rows);
  double mean_square = 0;
  for (size_t i = 0; i < rows.size(); ++i)
    mean_square += examples.weights[i] * dot(rows[i], rows[i]);
  model.recent = ridge_regression(examples, kRidge * mean_square / n_trials);
  for (size_t band = 0; band < kFeatureBands; ++band)
    scale(factors[band], band_of(model.recent, band));
  normalise(model.recent);
  scale(n_trials, model.recent);
}

// A band's weights are a symmetric matrix, whose eigenvectors are spatial filters. A few of those
// carry the rhythms and the rest is noise, so each eigenvalue is squared, with its sign. The band
// keeps about its share of the whole.
void sharpen(size_t n_channels, Features& weights) {
  Matrix matrix(n_channels, n_channels);
  SymmetricEigen eigen(n_channels);
  for (size_t band = 0; band < kFeatureBands; ++band) {
    const std::span<double> vector = band_of(weights, band);
    if (dot(vector, vector) == 0) continue;
    from_vector(vector, matrix);
    eigen.decompose(matrix);
    to_vector(eigen.apply([](double value) { return value * std::abs(value); }), vector);
    scale(std::pow(dot(vector, vector), -0.25), vector);
  }
  normalise(weights);
}

size_t n_catches_needed(double budget) {
  return std::max<size_t>(std::ceil(1 / budget - 1 - 1e-6), kLeastScores);
}

// A new catch trial exceeds the k-th highest of n earlier ones with probability k / (n + 1),
// whatever their distribution. So this rank keeps the budget.
std::optional<double> level_for_budget(const std::vector<double>& peaks, double budget) {
  const double n = peaks.size();
  const double rank_from_top = budget * (n + 1);
  if (peaks.size() < n_catches_needed(budget)) return {};
  return quantile(peaks, (n - rank_from_top) / (n - 1));
}

// `memory` is a TherapyModel or a LabMemory.
template <typename Memory>
void fit_threshold(const Memory& memory, double budget, Detector& detector) {
  detector.rest_score =
      mean(each(memory.catch_scores, [](const TrialScores& scores) { return scores.back(); }));
  const std::vector<double> peaks = each(memory.catch_scores, [&](const TrialScores& scores) {
    double peak = -HUGE_VAL;
    for (size_t look = 0; look < kLooks; ++look)
      peak = std::max(peak, detector.statistic(scores[look], look));
    return peak;
  });
  detector.threshold = level_for_budget(peaks, budget);
  if (!detector.threshold || memory.attempt_scores.size() < kLeastScores) return;
  // Where attempts lie far from rest, spending the whole budget would only add false detections.
  const double attempt =
      quantile({memory.attempt_scores.begin(), memory.attempt_scores.end()}, 0.5);
  const double midway = (quantile(peaks, 0.5) + attempt - detector.rest_score) / 2;
  detector.threshold = std::max(*detector.threshold, midway);
}

template <typename Memory>
void remember_scores(const Lesson& lesson, const TrialScores& scores, Memory& memory) {
  if (!lesson.is_catch) remember(scores[lesson.n_looks - 1], kRecentScores, memory.attempt_scores);
  if (lesson.is_catch && lesson.n_looks == kLooks)
    remember(scores, kRecentScores, memory.catch_scores);
}

void learn_for_lab(const Lesson& lesson, LabMemory& memory) {
  const auto& [identity, windows, scores] = *lesson.lab;
  if (identity.rate_hz != memory.identity.rate_hz || memory.examples.empty() ||
      memory.examples[0].window.size() != windows[0].size())
    memory = {};
  if (identity.sha256 != memory.identity.sha256) memory = {.examples = std::move(memory.examples)};
  memory.identity = identity;
  for (const LabWindow& window : windows)
    remember({window, lesson.is_catch}, kRecentLabWindows, memory.examples);
  if (scores) remember_scores(lesson, *scores, memory);
}

std::optional<TrialScores> most_gain_changes(const std::deque<TrialScores>& changes) {
  if (changes.size() < kLeastScores) return {};
  TrialScores most;
  for (size_t look = 0; look < kLooks; ++look) {
    const auto at_look = [&](const TrialScores& trial) { return trial[look]; };
    most[look] = kMostGainChange * quantile(each(changes, at_look), 0.5);
  }
  return most;
}

}  // namespace

TherapyModel new_therapy_model(std::vector<std::string> channels,
                               std::span<const TherapyModel> others) {
  TherapyModel model{.channels = std::move(channels)};
  model.recent = model.centre = Features(n_features(model.channels.size()));
  model.lasting = motor_prior(model.channels);
  for (const TherapyModel& other : others) {
    Features direction = on_channels(direction_of(other), other.channels, model.channels);
    normalise(direction);
    add_scaled(1, direction, model.lasting);
  }
  normalise(model.lasting);
  scale(kPriorTrials, model.lasting);
  return model;
}

void learn(const Lesson& lesson, TherapyModel& model) {
  ++model.n_trials;
  const bool is_whole = lesson.n_looks == kLooks;
  remember_scores(lesson, lesson.scores, model);
  if (lesson.lab) learn_for_lab(lesson, model.lab);
  if (is_whole) remember(lesson.gain_changes, kRecentScores, model.gain_changes);
  if (!lesson.rest.empty()) remember(lesson.rest, kRecentRests, model.rests);
  remember({lesson.features, lesson.is_catch}, kRecentTrials, model.trials);
  fit_recent_trials(model);
  if (model.n_trials <= kRecentTrials) return;
  scale(1 - 1 / kLastingTrials, model.lasting);
  add_scaled(1.0 / kRecentTrials, model.recent, model.lasting);
}

Detector detector_of(const TherapyModel& model) {
  Detector detector{.weights = direction_of(model)};
  sharpen(model.channels.size(), detector.weights);
  detector.offset = dot(detector.weights, model.centre);
  fit_threshold(model, model.max_false_detections, detector);
  detector.most_gain_changes = most_gain_changes(model.gain_changes);
  return detector;
}

Detector lab_detector_of(const TherapyModel& model) {
  Detector detector;
  fit_threshold(model.lab, model.max_false_detections, detector);
  return detector;
}

size_t n_catches_until_judged(const TherapyModel& model) {
  const size_t n_needed = n_catches_needed(model.max_false_detections);
  return n_needed - std::min(model.catch_scores.size(), n_needed);
}

}  // namespace ambula
