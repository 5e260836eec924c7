#include "ambula/decode/readiness.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/classify/lda.h"
#include "ambula/core/error.h"
#include "ambula/decode/readiness_score.h"
#include "ambula/decode/typed_options.h"
#include "ambula/linalg/symmetric_eigen.h"
#include "ambula/stats/distributions.h"

namespace ambula {
namespace {

// Each column of a window gives this many evenly spaced samples as features.
constexpr size_t kPoints = 8;
constexpr auto kFixedChannels =
    std::to_array<std::string_view>({"Cz", "C1", "C2", "CPz", "CP1", "CP2"});
enum Classifier { kBest, kAverage, kFixed };
constexpr ChoiceOption<Classifier, 3> kClassifier{"classifier", {"best", "average", "fixed"}};

// A column's weight in a blend is its score, but at least this, since a score can be 0 or below.
constexpr double kMinBlendWeight = 1e-3;
// This keeps the log of a p-value finite.
constexpr double kMinPValue = 1e-300;

// A blend is a virtual channel: a weighted sum of columns, given as (column, weight) pairs.
using Blend = std::vector<std::pair<size_t, double>>;

// All three kinds of classifier are linear in the points of all columns, so each is stored as one
// LinearClassifier, with weights of 0 for the columns that it does not use.
class ReadinessDecoder : public Decoder {
 public:
  explicit ReadinessDecoder(const DecoderSpec& spec)
      : shape_(spec.shape),
        kind_(kClassifier.of(spec)),
        points_(shape_.n_columns() * kPoints),
        classifier_(2, points_.size()),
        scores_(shape_.n_columns()) {
    if (spec.n_classes != 2)
      fail("the decoder 'readiness' tells intention from rest, and no more. Give it two classes.");
    if (kind_ == kFixed && fixed_blends().empty())
      fail("its fixed classifier needs one of Cz, C1, C2, CPz, CP1 and CP2. Choose another.");
  }

  void fit(std::span<const Example> examples, const FitOptions& options) override {
    const Labels labels(examples, 2);
    std::ranges::fill(scores_, 0);
    const std::vector<size_t> kept = informative_columns(examples, labels);
    for (const size_t column : kept) {
      fit_blends({{{column, 1}}}, examples, labels);
      scores_[column] = score(examples, options.sweeps);
    }
    const size_t best = std::ranges::max(kept, {}, [&](size_t column) { return scores_[column]; });
    Blend blend;
    for (const size_t column : kept) {
      if (column == best || (kind_ == kAverage && scores_[column] >= scores_[best] / 2))
        blend.emplace_back(column, std::max(scores_[column], kMinBlendWeight));
    }
    fit_blends(kind_ == kFixed ? fixed_blends() : std::vector<Blend>{blend}, examples, labels);
  }

  void predict(Window window, std::span<double> probabilities) override {
    for (size_t i = 0; i < points_.size(); ++i)
      points_[i] = point(window, i / kPoints, i % kPoints);
    classifier_.predict(points_, probabilities);
  }

  Tensors save() const override {
    Tensors tensors;
    tensors.arrays["channel_scores"] = {{scores_.size()}, scores_};
    classifier_.save(tensors);
    return tensors;
  }

  void load(const Tensors& tensors) override {
    scores_ = tensors.values("channel_scores", {scores_.size()});
    classifier_.load(tensors);
  }

  std::vector<std::string> features() const override {
    std::vector<std::string> names;
    for (size_t column = 0; column < shape_.n_columns(); ++column) {
      if (classifier_.weights(1, column * kPoints) != 0)
        names.push_back(shape_.channels[column % shape_.n_channels()]);
    }
    return names;
  }

 private:
  double point(Window window, size_t column, size_t index) const {
    return window[index * (shape_.n_samples - 1) / (kPoints - 1) * shape_.n_columns() + column];
  }

  Matrix features_of(const std::vector<Blend>& blends, std::span<const Example> examples) const {
    Matrix features(examples.size(), blends.size() * kPoints);
    for (size_t i = 0; i < examples.size(); ++i) {
      for (size_t f = 0; f < features.n_columns(); ++f) {
        for (const auto& [column, weight] : blends[f / kPoints])
          features(i, f) += weight * point(examples[i].window, column, f % kPoints);
      }
    }
    return features;
  }

  // Fits an LDA on the blends' points, and sets classifier_ to the same function of the columns.
  void fit_blends(const std::vector<Blend>& blends, std::span<const Example> examples,
                  const Labels& labels) {
    const LinearClassifier lda = fit_shrinkage_lda(features_of(blends, examples), labels);
    classifier_ = LinearClassifier(2, points_.size());
    classifier_.biases = lda.biases;
    for (size_t f = 0; f < blends.size() * kPoints; ++f) {
      for (const auto& [column, weight] : blends[f / kPoints]) {
        for (const size_t k : {0, 1})
          classifier_.weights(k, column * kPoints + f % kPoints) += weight * lda.weights(k, f);
      }
    }
  }

  std::vector<Blend> fixed_blends() const {
    std::vector<Blend> blends;
    for (size_t column = 0; column < shape_.n_columns(); ++column) {
      if (std::ranges::count(kFixedChannels, shape_.channels[column % shape_.n_channels()]) > 0)
        blends.push_back({{column, 1}});
    }
    return blends;
  }

  // Sorts the columns by the p-value of their MANOVA, and returns those up to the knee.
  std::vector<size_t> informative_columns(std::span<const Example> examples,
                                          const Labels& labels) const {
    std::vector<double> log_p(shape_.n_columns());
    for (size_t column = 0; column < log_p.size(); ++column)
      log_p[column] = manova_log_p(features_of({{{column, 1}}}, examples), labels.members(0),
                                   labels.members(1));
    std::vector<size_t> columns(log_p.size());
    std::iota(columns.begin(), columns.end(), 0);
    std::ranges::stable_sort(columns, {}, [&](size_t column) { return log_p[column]; });
    std::ranges::sort(log_p);
    columns.resize(knee(log_p) + 1);
    return columns;
  }

  // Returns the readiness_score() of the present classifier over the sweeps. Without sweeps, it
  // returns the hit rate minus the false alarm rate on the examples.
  double score(std::span<const Example> examples, std::span<const Sweep> sweeps) {
    const auto says_move = [&](Window window) {
      std::array<double, 2> probabilities{};
      predict(window, probabilities);
      return probabilities[1] > 0.5 ? 1.0 : 0.0;
    };
    DetectionCurve curve{};
    for (const Sweep& sweep : sweeps) {
      for (size_t i = 0; i < curve.size(); ++i) curve[i] += says_move(sweep[i]) / sweeps.size();
    }
    if (!sweeps.empty()) return readiness_score(curve);
    const Labels labels(examples, 2);
    double total = 0;
    for (const Example& example : examples)
      total += (example.label == 1 ? 1 : -1) * says_move(example.window) /
               labels.members(example.label).size();
    return total;
  }

  WindowShape shape_;
  Classifier kind_;
  std::vector<double> points_;  // [column][point].
  LinearClassifier classifier_;
  std::vector<double> scores_;  // Each column has its score(), or 0 if it was not tried.
};

}  // namespace

double manova_log_p(const Matrix& features, std::span<const size_t> first,
                    std::span<const size_t> second) {
  const size_t n_features = features.n_columns();
  const double n = first.size() + second.size();
  if (n < n_features + 2) return 0;
  Matrix difference(1, n_features);
  Matrix scatter(n_features, n_features);
  for (const auto& [group, sign] : {std::pair{first, 1.0}, {second, -1.0}}) {
    std::vector<double> centre(n_features);
    for (const size_t row : group) add_scaled(1.0 / group.size(), features.row(row), centre);
    add_scaled(sign, centre, difference.values());
    for (const size_t row : group) {
      for (size_t i = 0; i < scatter.values().size(); ++i)
        scatter.values()[i] += (features(row, i / n_features) - centre[i / n_features]) *
                               (features(row, i % n_features) - centre[i % n_features]);
    }
  }
  const double distance =
      dot(difference.values(), solve_semidefinite(scatter, difference).values());
  const double degrees = n - n_features - 1;
  const double f = first.size() * second.size() / n * distance * degrees / n_features;
  return f > 0 && std::isfinite(f)
             ? std::log(std::max(fisher_tail(f, n_features, degrees), kMinPValue))
             : 0;
}

size_t knee(std::span<const double> values) {
  size_t farthest = values.size() - 1;
  double largest = 0;
  for (size_t i = 1; i + 1 < values.size(); ++i) {
    const double distance =
        std::abs(values[i] - std::lerp(values.front(), values.back(),
                                       static_cast<double>(i) / (values.size() - 1)));
    if (distance > largest) farthest = i;
    largest = std::max(largest, distance);
  }
  return farthest;
}

DecoderType readiness_decoder() {
  return {.name = "readiness",
          .default_bands_hz = {{0.1, 3}},
          .options = {kClassifier},
          .make = [](const DecoderSpec& spec) -> std::unique_ptr<Decoder> {
            return std::make_unique<ReadinessDecoder>(spec);
          },
          .is_timed = true};
}

}  // namespace ambula
