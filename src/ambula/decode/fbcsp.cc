#include "ambula/decode/fbcsp.h"

#include <algorithm>

#include <fmt/core.h>
#include "ambula/classify/lda.h"
#include "ambula/core/index_ranges.h"
#include "ambula/decode/typed_options.h"
#include "ambula/geometry/covariance.h"
#include "ambula/geometry/csp.h"
#include "ambula/linalg/matrix_stack.h"

namespace ambula {
namespace {

constexpr CountOption kFiltersPerBand{"filters_per_band", 6, 2, 64};

class FbcspDecoder : public Decoder {
 public:
  explicit FbcspDecoder(const DecoderSpec& spec)
      : shape_(spec.shape),
        n_contrasts_(spec.n_classes == 2 ? 1 : spec.n_classes),
        n_filters_(std::min(kFiltersPerBand.of(spec), shape_.n_channels())),
        covariance_(shape_),
        filters_(shape_.n_bands * n_contrasts_, Matrix(n_filters_, shape_.n_channels())),
        features_(filters_.size() * n_filters_),
        classifier_(spec.n_classes, features_.size()) {}

  void fit(std::span<const Example> examples, const FitOptions& /*options*/) override {
    const Labels labels(examples, classifier_.biases.size());
    parallel_for(shape_.n_bands, [&](size_t band) { fit_filters(examples, labels, band); });
    Matrix features(examples.size(), features_.size());
    for_each_range(examples.size(), [&](IndexRange range) {
      CovarianceEstimator estimator(shape_);
      for (size_t i = range.begin; i < range.end; ++i) {
        extract(estimator, examples[i].window, features.row(i));
      }
    });
    classifier_ = fit_shrinkage_lda(features, labels);
  }

  void predict(Window window, std::span<double> probabilities) override {
    extract(covariance_, window, features_);
    classifier_.predict(features_, probabilities);
  }

  Tensors save() const override {
    Tensors tensors;
    tensors.arrays["filters"] = stack(filters_);
    classifier_.save(tensors);
    return tensors;
  }

  void load(const Tensors& tensors) override {
    unstack(tensors, "filters", filters_);
    classifier_.load(tensors);
  }

 private:
  void fit_filters(std::span<const Example> examples, const Labels& labels, size_t band) {
    CovarianceEstimator estimator(shape_);
    std::vector<Matrix> means(labels.n_classes(), Matrix(shape_.n_channels(), shape_.n_channels()));
    for (const Example& example : examples) {
      add_scaled(1.0 / labels.members(example.label).size(),
                 estimator.trace_normalised(example.window, band).values(),
                 means[example.label].values());
    }
    for (size_t k = 0; k < n_contrasts_; ++k) {
      std::vector<Matrix> rest = means;
      rest.erase(rest.begin() + k);
      filters_[band * n_contrasts_ + k] = csp_filters(means[k], arithmetic_mean(rest), n_filters_);
    }
  }

  void extract(CovarianceEstimator& estimator, Window window, std::span<double> features) const {
    for (size_t band = 0; band < shape_.n_bands; ++band) {
      const Matrix& covariance = estimator.trace_normalised(window, band);
      for (size_t i = band * n_contrasts_; i < (band + 1) * n_contrasts_; ++i) {
        log_variance_shares(filters_[i], covariance, features.subspan(i * n_filters_, n_filters_));
      }
    }
  }

  WindowShape shape_;
  size_t n_contrasts_;  // A contrast is one class against the rest. Two classes need only one.
  size_t n_filters_;
  CovarianceEstimator covariance_;
  std::vector<Matrix> filters_;  // [band][contrast].
  std::vector<double> features_;
  LinearClassifier classifier_;
};

LearnedFilters outermost_filters(const Tensors& weights, size_t n_channels,
                                 std::span<const std::array<double, 2>> bands_hz) {
  const std::span<const double> filters = weights.at("filters").values;
  const size_t n_in_band = filters.size() / n_channels / bands_hz.size();
  LearnedFilters learned{
      "csp", "The two outermost spatial filters of each band. Their sign is arbitrary."};
  for (size_t band = 0; band < bands_hz.size(); ++band) {
    for (size_t f = 0; f < std::min<size_t>(n_in_band, 2); ++f)
      learned.spatial.push_back(
          {fmt::format("{:g}–{:g} Hz, filter {}", bands_hz[band][0], bands_hz[band][1], f + 1),
           filters.subspan((band * n_in_band + f) * n_channels, n_channels)});
  }
  return learned;
}

}  // namespace

DecoderType fbcsp_decoder() {
  return {.name = "fbcsp",
          .default_bands_hz = {{5, 10}, {10, 15}, {15, 20}, {20, 25}},
          .options = {kFiltersPerBand},
          .make = [](const DecoderSpec& spec) -> std::unique_ptr<Decoder> {
            return std::make_unique<FbcspDecoder>(spec);
          },
          .learned_filters = outermost_filters};
}

}  // namespace ambula
