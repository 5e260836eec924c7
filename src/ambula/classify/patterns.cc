#include "ambula/classify/patterns.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "ambula/classify/scaled_rows.h"
#include "ambula/classify/temperature.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/lists.h"
#include "ambula/core/parallel.h"
#include "ambula/geometry/riemann.h"

namespace ambula {
namespace {

constexpr size_t kFolds = 5;
// Sharpening is at full strength up to this many trials. With more, as from many people, small
// eigenvalues are no longer noise, so it weakens.
constexpr double kFullSharpeningTrials = 120;
// The regression may stop this early, since the weights' own uncertainty is far larger.
constexpr double kTolerance = 1e-4;

// The gain of a pair of electrodes is a floor plus a Gaussian of their distance on the scalp, with
// this standard deviation.
constexpr double kPairWidthRad = 1.3;
constexpr double kPairGainFloor = 0.13;
// This keeps the gains of a constant band finite.
constexpr double kVarianceFloor = 1e-12;

// Returns a gain for each pair of electrodes, in the order of a tangent vector. Nearer pairs get
// more. An electrode without a position counts as near to all.
std::vector<double> electrode_pair_gains(std::span<const std::string> channels) {
  const auto positions = each(channels, electrode_position);
  std::vector<double> values;
  for (size_t i = 0; i < channels.size(); ++i) {
    for (size_t j = i; j < channels.size(); ++j) {
      const double apart =
          positions[i] && positions[j] ? arc_distance_rad(*positions[i], *positions[j]) : 0;
      values.push_back(kPairGainFloor + std::exp(-std::pow(apart / kPairWidthRad, 2) / 2));
    }
  }
  return values;
}

double length(const Matrix& matrix) { return std::sqrt(dot(matrix.values(), matrix.values())); }

// Subtracts the mean over the classes, which softmax ignores, and scales the weights to length 1.
// Weights that are then all 0 stay so.
Matrix normalised(Matrix weights) {
  std::vector<double> mean(weights.n_columns());
  for (size_t k = 0; k < weights.n_rows(); ++k)
    add_scaled(1.0 / weights.n_rows(), weights.row(k), mean);
  for (size_t k = 0; k < weights.n_rows(); ++k) add_scaled(-1, mean, weights.row(k));
  if (const double size = length(weights); size > 0) scale(1 / size, weights.values());
  return weights;
}

// A band's weights form a symmetric matrix, whose eigenvectors are spatial filters. Noise gives
// many small eigenvalues, and a source gives one large one. Replacing each eigenvalue v by
// v |v|^power therefore favours the sources.
void sharpen(size_t n_channels, std::span<double> weights, double power) {
  Matrix matrix(n_channels, n_channels);
  SymmetricEigen eigen(n_channels);
  const size_t size = tangent_vector_size(n_channels);
  for (size_t first = 0; first < weights.size(); first += size) {
    from_vector(weights.subspan(first, size), matrix);
    eigen.decompose(matrix);
    const std::span<double> band = weights.subspan(first, size);
    to_vector(eigen.apply([&](double value) { return value * std::pow(std::abs(value), power); }),
              band);
    // The power also favours the strongest band. To even that out, each band's length is replaced
    // by its square root.
    if (const double square = dot(band, band); square > 0) scale(std::pow(square, -0.25), band);
  }
}

class Fitter {
 public:
  Fitter(const Matrix& features, const Labels& labels, std::span<const size_t> trials,
         const PatternOptions& options)
      : features_(features), labels_(labels), trials_(trials), options_(options) {}

  LinearClassifier fit(std::span<const size_t> examples) const {
    const Labels labels(each(examples, [&](size_t i) { return labels_[i]; }), labels_.n_classes());
    std::vector<double> centre(features_.n_columns());
    for (size_t i = 0; i < examples.size(); ++i)
      add_scaled(labels.balanced_weight(i) / examples.size(), features_.row(examples[i]), centre);
    LinearClassifier result(labels.n_classes(), centre.size());
    if (options_.prior_share < 1) {
      add_scaled(1 - options_.prior_share, fit_new_weights(examples, labels, centre).values(),
                 result.weights.values());
    }
    if (options_.prior != nullptr)
      add_scaled(options_.prior_share, normalised(*options_.prior).values(),
                 result.weights.values());
    for (size_t k = 0; options_.constrain && k < labels.n_classes(); ++k)
      options_.constrain(result.weights.row(k));
    result.weights = normalised(result.weights);
    for (size_t k = 0; k < result.biases.size(); ++k)
      result.biases[k] = -dot(result.weights.row(k), centre);
    return result;
  }

 private:
  // Returns the weights that these examples give without the prior, sharpened and of length 1.
  Matrix fit_new_weights(std::span<const size_t> examples, const Labels& labels,
                         std::span<const double> centre) const {
    std::set<size_t> trials;
    for (const size_t example : examples) trials.insert(trials_[example]);
    const std::vector<double> gains = gains_of(examples, centre);
    const double c = options_.c * trials.size() / examples.size();
    Matrix weights = fit_logistic_regression(ScaledRows{features_, examples, centre, gains}, labels,
                                             c, kTolerance)
                         .weights;
    for (size_t k = 0; k < weights.n_rows(); ++k)
      std::ranges::transform(weights.row(k), gains, weights.row(k).begin(), std::multiplies());
    weights = normalised(weights);
    const double power = std::min(kFullSharpeningTrials / trials.size(), 1.0);
    for (size_t k = 0; k < weights.n_rows(); ++k)
      sharpen(options_.channels.size(), weights.row(k), power);
    return normalised(weights);
  }

  // Returns a factor for each feature. A feature with a higher one is in effect penalised less.
  // Each band gets the same total variance, so the narrow ones, whose covariances are noisier,
  // count for less.
  std::vector<double> gains_of(std::span<const size_t> examples,
                               std::span<const double> centre) const {
    std::vector<double> squares(centre.size());
    for (const size_t example : examples) {
      const std::span<const double> row = features_.row(example);
      for (size_t j = 0; j < row.size(); ++j)
        squares[j] += (row[j] - centre[j]) * (row[j] - centre[j]);
    }
    const std::vector<double> pairs = electrode_pair_gains(options_.channels);
    std::vector<double> gains;
    for (size_t first = 0; first < squares.size(); first += pairs.size()) {
      const auto band = std::span(squares).subspan(first, pairs.size());
      const double variance =
          kVarianceFloor + std::accumulate(band.begin(), band.end(), 0.0) / examples.size();
      for (const double pair : pairs) gains.push_back(pair / std::sqrt(variance));
    }
    return gains;
  }

  const Matrix& features_;
  const Labels& labels_;
  std::span<const size_t> trials_;
  const PatternOptions& options_;
};

// Returns each example's fold. Each class's trials are cut, in order, into contiguous groups. A
// class's only trial cannot be held out, so it gets kFolds, which is no fold.
std::vector<size_t> folds_of(const Labels& labels, std::span<const size_t> trials) {
  std::vector<size_t> folds(trials.size());
  for (size_t label = 0; label < labels.n_classes(); ++label) {
    std::map<size_t, size_t> places;
    for (const size_t i : labels.members(label)) places.try_emplace(trials[i], places.size());
    for (const size_t i : labels.members(label))
      folds[i] = places.size() == 1 ? kFolds : places[trials[i]] * kFolds / places.size();
  }
  return folds;
}

}  // namespace

PatternFit fit_patterns(const Matrix& features, const Labels& labels,
                        std::span<const size_t> trials, const PatternOptions& options) {
  const Fitter fitter(features, labels, trials, options);
  const std::vector<size_t> folds = folds_of(labels, trials);
  PatternFit result{{labels.n_classes(), 0}, {features.n_rows(), labels.n_classes()}};
  // The extra job, number kFolds, fits the final classifier on all examples.
  parallel_for(kFolds + 1, [&](size_t fold) {
    std::vector<size_t> examples;
    for (size_t i = 0; i < folds.size(); ++i) {
      if (fold == kFolds || folds[i] != fold) examples.push_back(i);
    }
    const LinearClassifier classifier = fitter.fit(examples);
    if (fold == kFolds) {
      result.classifier = classifier;
      return;
    }
    for (size_t i = 0; i < folds.size(); ++i) {
      if (folds[i] == fold) classifier.score(features.row(i), result.held_out_scores.row(i));
    }
  });
  const double factor = calibration_factor(result.held_out_scores, labels,
                                           std::set(trials.begin(), trials.end()).size());
  scale(factor, result.classifier.weights.values());
  scale(factor, result.classifier.biases);
  scale(factor, result.held_out_scores.values());
  return result;
}

}  // namespace ambula
