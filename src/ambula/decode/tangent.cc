#include "ambula/decode/tangent.h"

#include "ambula/classify/logistic.h"
#include "ambula/core/index_ranges.h"
#include "ambula/decode/typed_options.h"
#include "ambula/geometry/covariance.h"
#include "ambula/geometry/riemann.h"
#include "ambula/linalg/matrix_stack.h"

namespace ambula {
namespace {

constexpr NumberOption kC{"c", 1, 1e-6, 1e6};
constexpr NumberOption kShrinkage{"shrinkage", 0, 0, 1};

class TangentDecoder : public Decoder {
 public:
  explicit TangentDecoder(const DecoderSpec& spec)
      : shape_(spec.shape),
        c_(kC.of(spec)),
        shrinkage_(kShrinkage.of(spec)),
        covariance_(shape_),
        geometry_(shape_.n_channels()),
        features_(shape_.n_bands * tangent_vector_size(shape_.n_channels())),
        whiteners_(shape_.n_bands, Matrix(shape_.n_channels(), shape_.n_channels())),
        classifier_(spec.n_classes, features_.size()) {}

  void fit(std::span<const Example> examples, const FitOptions& /*options*/) override {
    const Labels labels(examples, classifier_.biases.size());
    Matrix features(examples.size(), features_.size());
    for (size_t band = 0; band < shape_.n_bands; ++band) {
      const auto covariances = shrunk_covariances(examples, shape_, band, shrinkage_);
      whiteners_[band] = inverse_square_root(riemannian_mean(covariances));
      for_each_range(examples.size(), [&](IndexRange range) {
        RiemannGeometry geometry(shape_.n_channels());
        for (size_t i = range.begin; i < range.end; ++i) {
          geometry.tangent_vector(whiteners_[band], covariances[i],
                                  band_vector(features.row(i), band));
        }
      });
    }
    classifier_ = fit_logistic_regression(features, labels, c_);
  }

  void predict(Window window, std::span<double> probabilities) override {
    for (size_t band = 0; band < shape_.n_bands; ++band) {
      geometry_.tangent_vector(whiteners_[band], covariance_.shrunk(window, band, shrinkage_),
                               band_vector(features_, band));
    }
    classifier_.predict(features_, probabilities);
  }

  Tensors save() const override {
    Tensors tensors;
    tensors.arrays["whiteners"] = stack(whiteners_);
    classifier_.save(tensors);
    return tensors;
  }

  void load(const Tensors& tensors) override {
    unstack(tensors, "whiteners", whiteners_);
    classifier_.load(tensors);
  }

 private:
  std::span<double> band_vector(std::span<double> features, size_t band) const {
    const size_t size = tangent_vector_size(shape_.n_channels());
    return features.subspan(band * size, size);
  }

  WindowShape shape_;
  double c_;
  double shrinkage_;
  CovarianceEstimator covariance_;
  RiemannGeometry geometry_;
  std::vector<double> features_;
  std::vector<Matrix> whiteners_;  // These whiten each band's mean covariance.
  LinearClassifier classifier_;
};

}  // namespace

DecoderType tangent_decoder() {
  return {.name = "tangent",
          .default_bands_hz = {{8, 30}},
          .options = {kC, kShrinkage},
          .make = [](const DecoderSpec& spec) -> std::unique_ptr<Decoder> {
            return std::make_unique<TangentDecoder>(spec);
          },
          .stores_whiteners = true};
}

}  // namespace ambula
