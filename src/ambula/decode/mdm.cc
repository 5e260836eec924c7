#include "ambula/decode/mdm.h"

#include <algorithm>

#include "ambula/classify/labels.h"
#include "ambula/classify/linear_classifier.h"
#include "ambula/core/error.h"
#include "ambula/core/index_ranges.h"
#include "ambula/decode/typed_options.h"
#include "ambula/geometry/covariance.h"
#include "ambula/geometry/riemann.h"
#include "ambula/linalg/matrix_stack.h"

namespace ambula {
namespace {

constexpr NumberOption kShrinkage{"shrinkage", 0, 0, 1};

// Squared distances grow with the number of channels, so their plain softmax is nearly always 0 or
// 1, and says nothing about confidence to the integrator that accumulates it. The temperature is
// set so that the median training window has these log odds (0.82 to 0.18) between its two nearest
// classes.
constexpr double kMedianLogOdds = 1.5;

// This floor keeps rounding from deciding between classes that do not differ.
constexpr double kMinTemperature = 1e-6;

// `distances` holds squared distances, [example][class].
double fit_temperature(Matrix distances) {
  std::vector<double> margins(distances.n_rows());
  for (size_t i = 0; i < margins.size(); ++i) {
    std::ranges::sort(distances.row(i));
    margins[i] = distances(i, 1) - distances(i, 0);
  }
  std::ranges::sort(margins);
  return std::max(margins[margins.size() / 2] / kMedianLogOdds, kMinTemperature);
}

class MdmDecoder : public Decoder {
 public:
  explicit MdmDecoder(const DecoderSpec& spec)
      : shape_(spec.shape),
        n_classes_(spec.n_classes),
        shrinkage_(kShrinkage.of(spec)),
        covariance_(shape_),
        geometry_(shape_.n_channels()),
        whiteners_(shape_.n_bands * n_classes_, Matrix(shape_.n_channels(), shape_.n_channels())) {}

  void fit(std::span<const Example> examples, const FitOptions& /*options*/) override {
    const Labels labels(examples, n_classes_);
    Matrix distances(examples.size(), n_classes_);
    for (size_t band = 0; band < shape_.n_bands; ++band) {
      const auto covariances = shrunk_covariances(examples, shape_, band, shrinkage_);
      for (size_t k = 0; k < n_classes_; ++k) {
        std::vector<Matrix> members;
        for (const size_t i : labels.members(k)) members.push_back(covariances[i]);
        whiteners_[band * n_classes_ + k] = inverse_square_root(riemannian_mean(members));
      }
      for_each_range(examples.size(), [&](IndexRange range) {
        RiemannGeometry geometry(shape_.n_channels());
        for (size_t i = range.begin; i < range.end; ++i) {
          add_distances(geometry, covariances[i], band, distances.row(i));
        }
      });
    }
    temperature_ = fit_temperature(std::move(distances));
  }

  void predict(Window window, std::span<double> probabilities) override {
    std::ranges::fill(probabilities, 0);
    for (size_t band = 0; band < shape_.n_bands; ++band) {
      add_distances(geometry_, covariance_.shrunk(window, band, shrinkage_), band, probabilities);
    }
    scale(-1 / temperature_, probabilities);
    softmax(probabilities);
  }

  Tensors save() const override {
    Tensors tensors;
    tensors.arrays["whiteners"] = stack(whiteners_);
    tensors.arrays["temperature"] = {{1}, {temperature_}};
    return tensors;
  }

  void load(const Tensors& tensors) override {
    unstack(tensors, "whiteners", whiteners_);
    const double temperature = tensors.values("temperature", {1})[0];
    if (temperature < kMinTemperature) {
      fail("the array 'temperature' holds {}, under the least of {}; train the model again",
           temperature, kMinTemperature);
    }
    temperature_ = temperature;
  }

 private:
  void add_distances(RiemannGeometry& geometry, const Matrix& covariance, size_t band,
                     std::span<double> sums) const {
    for (size_t k = 0; k < n_classes_; ++k) {
      sums[k] += geometry.squared_distance(whiteners_[band * n_classes_ + k], covariance);
    }
  }

  WindowShape shape_;
  size_t n_classes_;
  double shrinkage_;
  CovarianceEstimator covariance_;
  RiemannGeometry geometry_;
  std::vector<Matrix> whiteners_;  // These whiten the class means, and are [band][class].
  double temperature_ = 1;
};

}  // namespace

DecoderType mdm_decoder() {
  return {.name = "mdm",
          .default_bands_hz = {{8, 30}},
          .options = {kShrinkage},
          .make = [](const DecoderSpec& spec) -> std::unique_ptr<Decoder> {
            return std::make_unique<MdmDecoder>(spec);
          },
          .stores_whiteners = true};
}

}  // namespace ambula
