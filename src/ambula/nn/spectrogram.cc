#include "ambula/nn/spectrogram.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "ambula/nn/kernels.h"

namespace ambula::nn {
namespace {

// Without this floor, the log would magnify what is left outside the pass band until it looked like
// signal.
constexpr float kPowerFloor = 0.01F;

size_t hop_of(size_t frame_length) { return std::max<size_t>(frame_length / 2, 1); }

// So few bins are needed that a product with their cosines and sines is faster than an FFT.
class Spectrogram : public Layer {
 public:
  Spectrogram(Shape input, size_t n_nodes, size_t frame_length, size_t n_bins)
      : Layer(input, {input.n_maps / n_nodes * n_bins,
                      ((input.length - frame_length) / hop_of(frame_length) + 1) * n_nodes}),
        n_nodes_(n_nodes),
        frame_length_(frame_length),
        n_bins_(n_bins),
        waves_(2 * n_bins * frame_length) {
    for (size_t s = 0; s < frame_length; ++s) {
      const double angle = 2 * std::numbers::pi * s / frame_length;
      const double taper = (1 - std::cos(angle)) / std::sqrt(1.5 * frame_length);
      for (size_t bin = 0; bin < n_bins; ++bin) {
        waves_[bin * frame_length + s] = static_cast<float>(taper * std::cos(angle * (bin + 1)));
        waves_[(n_bins + bin) * frame_length + s] =
            static_cast<float>(taper * std::sin(angle * (bin + 1)));
      }
    }
  }

  size_t scratch_size() const override { return 2 * n_bins_ * n_nodes_; }

  void forward(const Pass& pass) const override {
    const size_t length = input().length;
    const size_t hop = hop_of(frame_length_);
    for (size_t group = 0; group < input().n_maps / n_nodes_; ++group) {
      const float* first = &pass.in[group * n_nodes_ * length + (length - frame_length_) % hop];
      for (size_t frame = 0; frame < output().length / n_nodes_; ++frame) {
        multiply_transposed({waves_.data(), frame_length_}, {first + frame * hop, length},
                            {pass.scratch.data(), 2 * n_bins_, n_nodes_, frame_length_});
        for (size_t bin = 0; bin < n_bins_; ++bin) {
          const auto real = row(pass.scratch, bin, n_nodes_);
          const auto imaginary = row(pass.scratch, n_bins_ + bin, n_nodes_);
          const auto out =
              row(row(pass.out, group * n_bins_ + bin, output().length), frame, n_nodes_);
          for (size_t n = 0; n < n_nodes_; ++n)
            out[n] = std::log(real[n] * real[n] + imaginary[n] * imaginary[n] + kPowerFloor);
        }
      }
    }
  }

  void backward(const Pass& /*pass*/, const Gradients& /*gradients*/) const override {}

 private:
  size_t n_nodes_;
  size_t frame_length_;
  size_t n_bins_;
  std::vector<float> waves_;  // [cosine, sine][bin][sample].
};

}  // namespace

std::unique_ptr<Layer> spectrogram(Shape input, size_t n_nodes, size_t frame_length,
                                   size_t n_bins) {
  return std::make_unique<Spectrogram>(input, n_nodes, std::min(frame_length, input.length),
                                       n_bins);
}

}  // namespace ambula::nn
