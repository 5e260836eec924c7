// A decoder of a lab's own: each channel's log power, and then Ambula's LDA.
#pragma once

#include <algorithm>
#include <cmath>

#include "ambula/classify/lda.h"
#include "ambula/decode/typed_options.h"

// It keeps the logarithm of a flat channel finite.
inline constexpr ambula::NumberOption kFloorUv2{"floor_uv2", 0.01, 1e-9, 100};

class PowerDecoder : public ambula::Decoder {
 public:
  explicit PowerDecoder(const ambula::DecoderSpec& spec)
      : floor_uv2_(kFloorUv2.of(spec)),
        features_(spec.shape.n_columns()),
        classifier_(spec.n_classes, features_.size()) {}

  void fit(std::span<const ambula::Example> examples, const ambula::FitOptions&) override {
    ambula::Matrix features(examples.size(), features_.size());
    for (size_t i = 0; i < examples.size(); ++i) measure(examples[i].window, features.row(i));
    classifier_ = fit_shrinkage_lda(features, ambula::Labels(examples, classifier_.biases.size()));
  }

  void predict(ambula::Window window, std::span<double> probabilities) override {
    measure(window, features_);
    classifier_.predict(features_, probabilities);
  }

  ambula::Tensors save() const override {
    ambula::Tensors tensors;
    classifier_.save(tensors);
    return tensors;
  }

  void load(const ambula::Tensors& tensors) override { classifier_.load(tensors); }

 private:
  void measure(ambula::Window window, std::span<double> features) const {
    const size_t n_samples = window.size() / features.size();
    std::ranges::fill(features, 0);
    for (size_t i = 0; i < window.size(); ++i)
      features[i % features.size()] += window[i] * window[i];
    for (double& feature : features) feature = std::log(feature / n_samples + floor_uv2_);
  }

  double floor_uv2_;
  std::vector<double> features_;  // A member, since predict() may not allocate.
  ambula::LinearClassifier classifier_;
};

inline ambula::DecoderType power_decoder() {
  return {.name = "power",
          .default_bands_hz = {{8, 13}, {13, 30}},
          .options = {kFloorUv2},
          .make = [](const ambula::DecoderSpec& spec) -> std::unique_ptr<ambula::Decoder> {
            return std::make_unique<PowerDecoder>(spec);
          }};
}
