#include "ambula/nn/batch_norm.h"

#include "ambula/nn/batch_moments.h"
#include "ambula/nn/kernels.h"

namespace ambula::nn {
namespace {

class BatchNorm : public Layer {
 public:
  explicit BatchNorm(Shape input) : Layer(input, input, 2 * input.n_maps), moments_(input) {
    statistics.resize(2 * input.n_maps);
  }

  size_t scratch_size() const override { return moments_.n_sums(); }
  bool needs_batch() const override { return true; }
  void initialise(Random& /*random*/) override { moments_.initialise(weights, statistics); }

  void measure(const Pass& pass) const override { write_sums(pass.in, pass); }
  void pool(std::span<const Pass> batch) override { moments_.pool(batch, statistics); }

  void forward(const Pass& pass) const override {
    for (size_t m = 0; m < input().n_maps; ++m) {
      const auto [gain, shift] = moments_.normalisation(m, pass.is_training, weights, statistics);
      for (size_t i = m * input().length, end = i + input().length; i < end; ++i)
        pass.out[i] = gain * pass.in[i] + shift;
    }
  }

  void measure_backward(const Pass& pass, std::span<const float> gradient) const override {
    write_sums(gradient, pass);
  }
  void pool_backward(std::span<const Pass> batch) override { moments_.pool_backward(batch); }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    moments_.write_weight_gradients(pass, gradients.weights);
    for (size_t m = 0; !gradients.in.empty() && m < input().n_maps; ++m) {
      const float gain = moments_.normalisation(m, true, weights, statistics).gain;
      const Affine indirect = moments_.gradient_through_moments(m, gain);
      for (size_t i = m * input().length, end = i + input().length; i < end; ++i)
        gradients.in[i] = gain * gradients.out[i] + indirect.gain * pass.in[i] + indirect.shift;
    }
  }

 private:
  // Writes each map's sum of `values`, and that of their products with the input.
  void write_sums(std::span<const float> values, const Pass& pass) const {
    for (size_t m = 0; m < input().n_maps; ++m) {
      const auto map = row(values, m, input().length);
      const auto in = row(pass.in, m, input().length);
      // After a dense layer a map is one value, and calling a kernel would take longest.
      pass.scratch[2 * m] = map.size() == 1 ? map[0] : sum(map);
      pass.scratch[2 * m + 1] = map.size() == 1 ? map[0] * in[0] : dot(map, in);
    }
  }

  BatchMoments moments_;
};

}  // namespace

std::unique_ptr<Layer> batch_norm(Shape input) { return std::make_unique<BatchNorm>(input); }

}  // namespace ambula::nn
