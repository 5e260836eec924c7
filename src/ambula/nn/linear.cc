#include "ambula/nn/linear.h"

#include <algorithm>

#include "ambula/nn/glorot.h"
#include "ambula/nn/kernels.h"
#include "ambula/nn/max_norm.h"

namespace ambula::nn {
namespace {

class Mix : public Layer {
 public:
  Mix(Shape input, size_t n_maps, float max_norm)
      : Layer(input, {n_maps, input.length}, n_maps * input.n_maps), max_norm_(max_norm) {}

  void initialise(Random& random) override {
    glorot_uniform(weights, input().n_maps, output().n_maps, random);
  }
  void constrain() override { limit_norms(weights, input().n_maps, max_norm_); }

  void forward(const Pass& pass) const override {
    const auto [n_inputs, length] = input();
    multiply({weights.data(), n_inputs}, {pass.in.data(), length},
             {pass.out.data(), output().n_maps, length, n_inputs});
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    const auto [n_inputs, length] = input();
    const Strided out{gradients.out.data(), length};
    multiply_transposed(out, {pass.in.data(), length},
                        {gradients.weights.data(), output().n_maps, n_inputs, length});
    if (!gradients.in.empty())
      multiply({weights.data(), 1, n_inputs}, out,
               {gradients.in.data(), n_inputs, length, output().n_maps});
  }

 private:
  float max_norm_;
};

class TemporalFilter : public Layer {
 public:
  TemporalFilter(Shape input, size_t n_taps, size_t maps_per_kernel)
      : Layer(input, input, input.n_maps / maps_per_kernel * n_taps),
        n_taps_(n_taps),
        maps_per_kernel_(maps_per_kernel) {}

  size_t scratch_size() const override { return padded_length() + n_taps_; }
  void initialise(Random& random) override {
    glorot_uniform(weights, n_taps_, weights.size(), random);
  }

  void forward(const Pass& pass) const override {
    for (size_t m = 0; m < input().n_maps; ++m) {
      correlate(padded(row(pass.in, m, input().length), n_before(), pass), kernel(m),
                row(pass.out, m, input().length));
    }
  }

  // Both gradients are correlations too. That of the weights correlates the input with the output's
  // gradient. That of the input correlates the output's gradient with the reversed kernel.
  void backward(const Pass& pass, const Gradients& gradients) const override {
    const std::span<float> taps = pass.scratch.last(n_taps_);
    std::ranges::fill(gradients.weights, 0);
    for (size_t m = 0; m < input().n_maps; ++m) {
      const auto gradient = row(gradients.out, m, input().length);
      correlate(padded(row(pass.in, m, input().length), n_before(), pass), gradient, taps);
      const std::span<float> total = row(gradients.weights, m / maps_per_kernel_, n_taps_);
      for (size_t j = 0; j < n_taps_; ++j) total[j] += taps[j];
      if (gradients.in.empty()) continue;
      std::ranges::reverse_copy(kernel(m), taps.begin());
      correlate(padded(gradient, n_taps_ - 1 - n_before(), pass), taps,
                row(gradients.in, m, input().length));
    }
  }

 private:
  size_t n_before() const { return (n_taps_ - 1) / 2; }
  size_t padded_length() const { return input().length + n_taps_ - 1; }
  std::span<const float> kernel(size_t map) const {
    return row(std::span(weights), map / maps_per_kernel_, n_taps_);
  }

  std::span<const float> padded(std::span<const float> values, size_t n_zeros,
                                const Pass& pass) const {
    const std::span<float> result = pass.scratch.first(padded_length());
    std::fill(std::ranges::copy(values, std::fill_n(result.begin(), n_zeros, 0.0F)).out,
              result.end(), 0.0F);
    return result;
  }

  size_t n_taps_;
  size_t maps_per_kernel_;
};

class Dense : public Layer {
 public:
  Dense(Shape input, size_t n_outputs, float max_norm)
      : Layer(input, {n_outputs, 1}, n_outputs * (input.size() + 1)), max_norm_(max_norm) {}

  void initialise(Random& random) override {
    std::ranges::fill(weights, 0);
    glorot_uniform(std::span(weights).first(first_bias()), input().size(), output().size(), random);
  }
  void constrain() override {
    limit_norms(std::span(weights).first(first_bias()), input().size(), max_norm_);
  }

  void forward(const Pass& pass) const override {
    const size_t n_in = pass.in.size();
    // The product takes eight outputs at once. With fewer, as in a head, dot() is faster.
    if (pass.out.size() >= 8) {
      multiply_transposed({weights.data(), n_in}, {pass.in.data(), n_in},
                          {pass.out.data(), pass.out.size(), 1, n_in});
    } else {
      for (size_t k = 0; k < pass.out.size(); ++k)
        pass.out[k] = dot(row(std::span(weights), k, n_in), pass.in);
    }
    add(std::span(weights).subspan(first_bias()), pass.out);
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    const size_t n_in = pass.in.size();
    const size_t n_out = pass.out.size();
    multiply({gradients.out.data(), 1}, {pass.in.data(), n_in},
             {gradients.weights.data(), n_out, n_in, 1});
    std::ranges::copy(gradients.out, &gradients.weights[first_bias()]);
    if (!gradients.in.empty())
      multiply({gradients.out.data(), n_out}, {weights.data(), n_in},
               {gradients.in.data(), 1, n_in, n_out});
  }

 private:
  size_t first_bias() const { return output().size() * input().size(); }

  float max_norm_;
};

}  // namespace

std::unique_ptr<Layer> mix(Shape input, size_t n_maps, float max_norm) {
  return std::make_unique<Mix>(input, n_maps, max_norm);
}

std::unique_ptr<Layer> temporal_filter(Shape input, size_t kernel_length, size_t maps_per_kernel) {
  return std::make_unique<TemporalFilter>(input, kernel_length, maps_per_kernel);
}

std::unique_ptr<Layer> dense(Shape input, size_t n_outputs, float max_norm) {
  return std::make_unique<Dense>(input, n_outputs, max_norm);
}

}  // namespace ambula::nn
