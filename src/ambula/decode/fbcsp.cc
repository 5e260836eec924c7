#include "ambula/decode/fbcsp.h"

#include <algorithm>

#include "ambula/decode/chunks.h"
#include "ambula/decode/covariance.h"
#include "ambula/decode/csp.h"
#include "ambula/decode/lda.h"
#include "ambula/decode/matrix_stack.h"

namespace ambula {
namespace {

class FbcspDecoder : public Decoder {
 public:
  explicit FbcspDecoder(const DecoderSpec& spec)
      : shape_(spec.shape),
        n_contrasts_(spec.n_classes == 2 ? 1 : spec.n_classes),
        n_filters_(std::min<size_t>(spec.settings.at("filters_per_band"), shape_.n_channels())),
        covariance_(shape_),
        filters_(shape_.n_bands * n_contrasts_, Matrix(n_filters_, shape_.n_channels())),
        features_(filters_.size() * n_filters_),
        classifier_(spec.n_classes, features_.size()) {}

  void fit(std::span<const Example> examples, const FitOptions& /*options*/) override {
    const Labels labels(examples, classifier_.biases.size());
    parallel_for(shape_.n_bands, [&](size_t band) { fit_filters(examples, labels, band); });
    Matrix features(examples.size(), features_.size());
    for_each_chunk(examples.size(), [&](Chunk chunk) {
      CovarianceEstimator estimator(shape_);
      for (size_t i = chunk.begin; i < chunk.end; ++i) {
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
  size_t n_contrasts_;
  size_t n_filters_;
  CovarianceEstimator covariance_;
  std::vector<Matrix> filters_;  // [band][contrast].
  std::vector<double> features_;
  LinearClassifier classifier_;
};

}  // namespace

DecoderType fbcsp_decoder() {
  return {
      .name = "fbcsp",
      .default_bands_hz = {{5, 10}, {10, 15}, {15, 20}, {20, 25}},
      .options =
          {{.name = "filters_per_band", .default_value = 6, .min = 2, .max = 64, .whole = true}},
      .make = [](const DecoderSpec& spec) -> std::unique_ptr<Decoder> {
        return std::make_unique<FbcspDecoder>(spec);
      }};
}

}  // namespace ambula
