#include "ambula/nn/spectrogram.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "ambula/nn/lane_kernels.h"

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

 protected:
  size_t n_nodes_;
  size_t frame_length_;
  size_t n_bins_;
  std::vector<float> waves_;  // [cosine, sine][bin][sample].
};

// About a frame's middle, the tapered cosines are even and the sines odd, and both begin with 0. So
// folding the frame halves the products.
class TimeFirstSpectrogram : public Spectrogram {
 public:
  using Spectrogram::Spectrogram;

  bool takes_time_first() const override { return true; }
  size_t scratch_size() const override { return 2 * (folded_size() + output().size()); }

  void forward(const Pass& pass) const override {
    const auto [n_columns, length] = input();
    const size_t hop = hop_of(frame_length_);
    const std::span<float> folded = pass.scratch.last(2 * folded_size());
    const std::span<float> parts = pass.scratch.first(2 * output().size());
    for (size_t frame = 0; frame < output().length / n_nodes_; ++frame) {
      const float* first = &pass.in[((length - frame_length_) % hop + frame * hop) * n_columns];
      for (size_t group = 0; group < n_columns / n_nodes_; ++group) {
        fold_frame({first + group * n_nodes_, n_columns}, frame_length_, n_nodes_, folded.data(),
                   folded.data() + folded_size());
        float* out = &parts[group * n_bins_ * output().length + frame * n_nodes_];
        for (size_t part = 0; part < 2; ++part)
          transform(part, folded.data() + part * folded_size(), out + part * output().size());
      }
    }
    log_power_of(parts.data(), &parts[output().size()], kPowerFloor, pass.out);
  }

 private:
  size_t folded_size() const { return frame_length_ / 2 * n_nodes_; }

  // There are at least kLaneMaps nodes. The last group of them moves back to fit.
  void transform(size_t part, const float* folded, float* out) const {
    const Strided waves{waves_.data() + part * n_bins_ * frame_length_ + 1, frame_length_};
    for (size_t next = 0; next < n_nodes_; next += kLaneMaps) {
      const size_t node = std::min(next, n_nodes_ - kLaneMaps);
      multiply_rows({waves, {folded + node, n_nodes_}, n_bins_, frame_length_ / 2},
                    {out + node, output().length});
    }
  }
};

}  // namespace

std::unique_ptr<Layer> fast_spectrogram(Shape input, size_t n_nodes, size_t frame_length,
                                        size_t n_bins) {
  if (n_nodes < kLaneMaps) return spectrogram(input, n_nodes, frame_length, n_bins);
  return std::make_unique<TimeFirstSpectrogram>(input, n_nodes,
                                                std::min(frame_length, input.length), n_bins);
}

std::unique_ptr<Layer> spectrogram(Shape input, size_t n_nodes, size_t frame_length,
                                   size_t n_bins) {
  return std::make_unique<Spectrogram>(input, n_nodes, std::min(frame_length, input.length),
                                       n_bins);
}

}  // namespace ambula::nn
