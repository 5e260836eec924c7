#include "ambula/decode/auto.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>

#include "ambula/core/lists.h"
#include "ambula/core/parallel.h"
#include "ambula/decode/covariance.h"
#include "ambula/decode/matrix_stack.h"
#include "ambula/decode/patterns.h"
#include "ambula/decode/recentring.h"

namespace ambula {
namespace {

constexpr double kCovarianceRateHz = 128;
constexpr double kTrainingCountsS = 15;   // Beside a new run's signal, in the running mean.
constexpr size_t kReferenceWindows = 32;  // Of each class. Every run is re-centred after it.

// Above 0 for the other classes, and below for the first.
double contrast(std::span<const double> scores) {
  double sum = 0;
  for (const double score : scores.subspan(1)) sum += score - scores[0];
  return sum / (scores.size() - 1);
}

// The weights that give the mean of the classes' means. None if a class is missing, since
// re-centring would then remove what tells the classes apart.
std::vector<double> balanced_shares(std::span<const size_t> members, const Labels& labels) {
  std::vector<size_t> counts(labels.n_classes());
  for (const size_t i : members) ++counts[labels[i]];
  if (std::ranges::count(counts, 0) > 0) return {};
  return each(members, [&](size_t i) { return 1.0 / (counts.size() * counts[labels[i]]); });
}

class AutoDecoder : public Decoder {
 public:
  explicit AutoDecoder(const DecoderSpec& spec)
      : spec_(spec),
        size_(tangent_vector_size(spec.shape.n_channels())),
        shrinkage_(spec.settings.at("shrinkage")),
        memory_s_(spec.settings.at("memory_s")),
        covariance_(spec.shape, kCovarianceRateHz),
        features_(spec.shape.n_bands * size_),
        mean_features_(features_),
        classifier_(spec.n_classes, features_.size()),
        rest_scores_(spec.n_classes),
        scores_(spec.n_classes) {}

  void fit(std::span<const Example> examples, const FitOptions& options) override {
    const Labels labels(examples, spec_.n_classes);
    if (options.from != nullptr) load(*options.from);
    if (options.from != nullptr && options.tune == Tune::kNone) return;
    Matrix features(examples.size(), features_.size());
    std::vector<Matrix> whiteners(spec_.shape.n_bands);
    parallel_for(whiteners.size(), [&](size_t band) {
      whiteners[band] = recentre_runs(examples, labels, band, features);
    });
    PatternOptions patterns{spec_.shape.channels, spec_.settings.at("c")};
    if (options.from != nullptr) {
      patterns.prior = &classifier_.weights;
      patterns.prior_share = options.tune == Tune::kAll ? spec_.settings.at("prior_share") : 1;
    }
    const PatternFit fit =
        fit_patterns(features, labels, each(examples, &Example::trial), patterns);
    classifier_ = fit.classifier;
    measure_spread(fit.held_out_scores, labels);
    start_from(whiteners);
  }

  void predict(Window window, std::span<double> probabilities) override {
    for (size_t band = 0; band < references_.size(); ++band)
      references_[band].from_here(covariance_.shrunk(window, band, shrinkage_),
                                  part(features_, band));
    classifier_.score(features_, probabilities);
    add_scaled(rest_offset_, rest_scores_, probabilities);
    softmax(probabilities);
  }

  void adapt(Window window, double elapsed_s) override {
    for (size_t band = 0; band < references_.size(); ++band)
      references_[band].from_home(covariance_.shrunk(window, band, shrinkage_),
                                  part(features_, band));
    classifier_.score(features_, scores_);
    if (!std::isfinite(contrast(scores_))) return;
    adapted_s_ += elapsed_s;
    const double step =
        std::min(elapsed_s / std::min(kTrainingCountsS + adapted_s_, memory_s_), 1.0);
    scale(1 - step, mean_features_);
    add_scaled(step, features_, mean_features_);
    for (size_t band = 0; band < references_.size(); ++band)
      references_[band].move_to(part(mean_features_, band));
    rest_share_.update(contrast(scores_), step, elapsed_s);
    rest_offset_ = rest_share_.share();
  }

  double drift() const override {
    return std::sqrt(dot(mean_features_, mean_features_) / spec_.shape.n_bands);
  }

  double log_odds_spread() const override { return std::sqrt(variance_); }

  Tensors save() const override {
    Tensors tensors;
    tensors.arrays["whiteners"] = stack(each(references_, &MovingReference::home_whitener));
    tensors.arrays["rest_scores"] = {{rest_scores_.size()}, rest_scores_};
    tensors.arrays["score_variance"] = {{1}, {variance_}};
    classifier_.save(tensors);
    return tensors;
  }

  void load(const Tensors& tensors) override {
    const size_t n_channels = spec_.shape.n_channels();
    std::vector<Matrix> whiteners(spec_.shape.n_bands, Matrix(n_channels, n_channels));
    unstack(tensors, "whiteners", whiteners);
    rest_scores_ = tensors.values("rest_scores", {rest_scores_.size()});
    variance_ = std::max(tensors.values("score_variance", {1})[0], kLeastVariance);
    classifier_.load(tensors);
    start_from(whiteners);
  }

 private:
  static constexpr double kLeastVariance = 1e-6;

  std::span<double> part(std::span<double> features, size_t band) const {
    return features.subspan(band * size_, size_);
  }

  // Writes one band's tangent vectors, each at the mean of its own run, as adaptation will find
  // it. Gives the whitener of the mean of all runs.
  Matrix recentre_runs(std::span<const Example> examples, const Labels& labels, size_t band,
                       Matrix& features) const {
    CovarianceEstimator estimator(spec_.shape, kCovarianceRateHz);
    const auto covariance = [&](size_t i) {
      return estimator.shrunk(examples[i].window, band, shrinkage_);
    };
    std::vector<Matrix> some;
    for (size_t label = 0; label < labels.n_classes(); ++label) {
      const auto members = labels.members(label);
      for (size_t i = 0; i < kReferenceWindows; ++i)
        some.push_back(covariance(members[i * members.size() / kReferenceWindows]));
    }
    MovingReference reference(inverse_square_root(riemannian_mean(some, 1e-2)));
    std::map<size_t, std::vector<size_t>> runs;
    for (size_t i = 0; i < examples.size(); ++i) runs[examples[i].run].push_back(i);
    for (const auto& [run, members] : runs) {
      const std::vector<Matrix> covariances = each(members, covariance);
      const std::vector<double> shares = balanced_shares(members, labels);
      std::vector<double> mean(size_);
      std::vector<double> vector(size_);
      for (size_t i = 0; i < shares.size(); ++i) {
        reference.from_home(covariances[i], vector);
        add_scaled(shares[i], vector, mean);
      }
      reference.move_to(mean);
      for (size_t i = 0; i < members.size(); ++i)
        reference.from_here(covariances[i], part(features.row(members[i]), band));
    }
    return reference.home_whitener();
  }

  void measure_spread(const Matrix& scores, const Labels& labels) {
    Matrix means(spec_.n_classes, spec_.n_classes);
    for (size_t i = 0; i < scores.n_rows(); ++i)
      add_scaled(1.0 / labels.members(labels[i]).size(), scores.row(i), means.row(labels[i]));
    variance_ = kLeastVariance;
    for (size_t i = 0; i < scores.n_rows(); ++i)
      variance_ +=
          std::pow(contrast(scores.row(i)) - contrast(means.row(labels[i])), 2) / scores.n_rows();
    std::ranges::fill(rest_scores_, 0);
    if (!spec_.has_rest) return;
    add_scaled(1, means.row(0), rest_scores_);
    for (size_t label = 0; label < spec_.n_classes; ++label)
      add_scaled(-1.0 / spec_.n_classes, means.row(label), rest_scores_);
  }

  void start_from(std::span<const Matrix> whiteners) {
    references_.clear();
    for (const Matrix& whitener : whiteners) references_.emplace_back(whitener);
    std::ranges::fill(mean_features_, 0);
    rest_share_ = RestShare({contrast(rest_scores_), variance_});
    rest_offset_ = adapted_s_ = 0;
  }

  DecoderSpec spec_;
  size_t size_;  // Of a band's tangent vector.
  double shrinkage_;
  double memory_s_;
  CovarianceEstimator covariance_;
  std::vector<double> features_;
  std::vector<double> mean_features_;  // At the references of training.
  std::deque<MovingReference> references_;
  LinearClassifier classifier_;
  std::vector<double> rest_scores_;  // Their mean during rest, held out.
  std::vector<double> scores_;
  double variance_ = 1;
  RestShare rest_share_;
  double rest_offset_ = 0;
  double adapted_s_ = 0;
};

}  // namespace

DecoderType auto_decoder() {
  // The narrow bands overlap, so that wherever a person's rhythms peak, one is centred near it.
  return {.name = "auto",
          .default_bands_hz = {{8, 32}, {14, 32}, {6, 10}, {9, 13}, {12, 17}, {16, 24}, {22, 32}},
          .options = {{.name = "c", .default_value = 4, .min = 1e-6, .max = 1e3},
                      {.name = "shrinkage", .default_value = 0.01, .min = 0, .max = 1},
                      {.name = "memory_s", .default_value = 180, .min = 30, .max = 86400},
                      {.name = "prior_share", .default_value = 0.55, .min = 0, .max = 1}},
          .make = [](const DecoderSpec& spec) -> std::unique_ptr<Decoder> {
            return std::make_unique<AutoDecoder>(spec);
          },
          .can_be_tuned = true,
          .max_rate_hz = 512,  // Seven bands of a faster amplifier take gigabytes in training.
          .adapts = true};
}

}  // namespace ambula
