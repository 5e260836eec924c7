#include "ambula/nn/activations.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "ambula/nn/floors.h"
#include "ambula/nn/kernels.h"

namespace ambula::nn {
namespace {

class Elu : public Layer {
 public:
  explicit Elu(Shape input) : Layer(input, input) {}

  void forward(const Pass& pass) const override { elu(pass.in, pass.out); }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    elu_backward(pass.out, gradients.out, gradients.in);
  }
};

class Relu : public Layer {
 public:
  explicit Relu(Shape input) : Layer(input, input) {}

  void forward(const Pass& pass) const override {
    for (size_t i = 0; i < pass.in.size(); ++i)
      pass.out[i] = pass.in[i] < 0 ? 0 : pass.in[i];  // NaN stays NaN.
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    for (size_t i = 0; i < gradients.in.size(); ++i) {
      const float gradient = gradients.out[i];
      gradients.in[i] = pass.out[i] == 0 ? 0 : gradient;
    }
  }
};

class LogPower : public Layer {
 public:
  explicit LogPower(Shape input) : Layer(input, {input.n_maps, 1}) {}

  void forward(const Pass& pass) const override {
    for (size_t m = 0; m < input().n_maps; ++m) {
      const auto x = row(pass.in, m, input().length);
      pass.out[m] = std::log(dot(x, x) / x.size() + kMapPowerFloor);
    }
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    const size_t length = input().length;
    for (size_t m = 0; !gradients.in.empty() && m < input().n_maps; ++m) {
      const float slope = 2 * gradients.out[m] * std::exp(-pass.out[m]) / length;
      for (size_t i = m * length; i < (m + 1) * length; ++i) gradients.in[i] = slope * pass.in[i];
    }
  }
};

// The loops are vectorised if the width is known at compile time. A kWidth of 0 means that it is
// given at run time.
template <size_t kWidth>
class MeanPool : public Layer {
 public:
  MeanPool(Shape input, size_t width)
      : Layer(input, {input.n_maps, input.length / width}), width_(width) {}

  void forward(const Pass& pass) const override {
    for (size_t m = 0; m < input().n_maps; ++m) {
      const auto in = row(pass.in, m, input().length);
      const auto out = row(pass.out, m, output().length);
      for (size_t t = 0; t < out.size(); ++t) {
        float total = 0;
        for (size_t j = 0; j < width(); ++j) total += in[t * width() + j];
        out[t] = total * share_;
      }
    }
  }

  void backward(const Pass& /*pass*/, const Gradients& gradients) const override {
    for (size_t m = 0; !gradients.in.empty() && m < input().n_maps; ++m) {
      const auto in = row(gradients.in, m, input().length);
      auto next = in.begin();
      for (const float gradient : row(gradients.out, m, output().length))
        next = std::fill_n(next, width(), gradient * share_);
      std::fill(next, in.end(), 0.0F);
    }
  }

 private:
  size_t width() const { return kWidth > 0 ? kWidth : width_; }

  size_t width_;
  float share_ = 1.0F / width_;
};

// The scratch keeps each value's factor, 0 or 1 / (1 - rate), for the backward pass.
class Dropout : public Layer {
 public:
  Dropout(Shape input, float rate) : Layer(input, input), rate_(rate) {}

  size_t scratch_size() const override { return input().size(); }

  void forward(const Pass& pass) const override {
    std::ranges::copy(pass.in, pass.out.begin());
    if (!pass.is_training) return;
    // Each 64-bit draw is split into four 16-bit ones.
    const auto threshold = static_cast<int>(rate_ * 0x10000);
    const float gain = 1 / (1 - rate_);
    Random random(pass.seed);
    // The draws are made in groups, so that the loop which uses them can be vectorised.
    std::array<uint16_t, 256> draws{};
    for (size_t first = 0; first < pass.out.size(); first += draws.size()) {
      const size_t count = std::min(draws.size(), pass.out.size() - first);
      for (size_t i = 0; i < count; i += 4) {
        const uint64_t bits = random.bits();
        std::memcpy(&draws[i], &bits, sizeof bits);
      }
      for (size_t i = 0; i < count; ++i) pass.scratch[first + i] = draws[i] >= threshold ? gain : 0;
    }
    for (size_t i = 0; i < pass.out.size(); ++i) pass.out[i] *= pass.scratch[i];
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    for (size_t i = 0; i < gradients.in.size(); ++i)
      gradients.in[i] = gradients.out[i] * pass.scratch[i];
  }

 private:
  float rate_;
};

}  // namespace

std::unique_ptr<Layer> elu_layer(Shape input) { return std::make_unique<Elu>(input); }

std::unique_ptr<Layer> relu_layer(Shape input) { return std::make_unique<Relu>(input); }

std::unique_ptr<Layer> log_power(Shape input) { return std::make_unique<LogPower>(input); }

std::unique_ptr<Layer> mean_pool(Shape input, size_t width) {
  width = std::min(width, input.length);
  if (width == 4) return std::make_unique<MeanPool<4>>(input, width);
  if (width == 8) return std::make_unique<MeanPool<8>>(input, width);
  return std::make_unique<MeanPool<0>>(input, width);
}

std::unique_ptr<Layer> dropout(Shape input, float rate) {
  return std::make_unique<Dropout>(input, rate);
}

}  // namespace ambula::nn
