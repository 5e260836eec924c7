// The layers of lane_layers.h that filter or mix.
#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/nn/batch_moments.h"
#include "ambula/nn/floors.h"
#include "ambula/nn/glorot.h"
#include "ambula/nn/lane_kernels.h"
#include "ambula/nn/lane_layers.h"

namespace ambula::nn {
namespace {

// The products of a mix over time, whose taps lie `n_nodes` samples apart. Stored weights are
// [output][input][tap]. `turned` ones are [input][tap][output], as the kernel takes them.
class Taps {
 public:
  Taps(Shape input, size_t n_nodes) : input_(input), n_nodes_(n_nodes) {}

  size_t size() const { return n_nodes_ == 0 ? 1 : 3; }
  size_t n_terms() const { return input_.n_maps * size(); }
  size_t n_weights() const { return n_terms() * kLaneMaps; }

  // These are the outputs [first, first + count) that a tap reaches, and the input of the first.
  struct Reach {
    size_t first = 0;
    size_t count = 0;
    size_t first_input = 0;
  };
  Reach reach(size_t tap) const {
    if (tap == size() / 2) return {0, input_.length, 0};
    const size_t count = input_.length - n_nodes_;
    return tap == 0 ? Reach{n_nodes_, count, 0} : Reach{0, count, n_nodes_};
  }

  // `centre` is the product of the middle tap. The first and last time steps lack a tap.
  void convolve(const LaneProduct& centre, ptrdiff_t weights_step, OutRows out) const {
    if (n_nodes_ == 0 || n_nodes_ == input_.length) return multiply_rows(centre, out);
    const size_t last = input_.length - n_nodes_;
    const auto part = [&](size_t first, size_t end, size_t n_before, size_t n_taps) {
      LaneProduct product = centre;
      product.a.first += (first - n_before * n_nodes_) * centre.a.row_step;
      product.b.first -= static_cast<ptrdiff_t>(n_before) * weights_step;
      product.n_rows = end - first;
      product.n_taps = n_taps;
      product.a_tap_step = static_cast<ptrdiff_t>(n_nodes_ * centre.a.row_step);
      product.b_tap_step = weights_step;
      multiply_rows(product, {out[first], out.step});
    };
    part(0, n_nodes_, 0, 2);
    part(n_nodes_, last, 1, 3);
    part(last, input_.length, 1, 2);
  }

  // `in` is [sample][map] by its steps. `turned` is work space.
  void forward(Strided in, std::span<const float> weights, std::span<float> turned,
               float* out) const {
    transpose(weights.first(n_weights()), n_terms(), turned);
    const InRows centre{&turned[size() / 2 * kLaneMaps], size() * kLaneMaps};
    convolve({in, centre, input_.length, input_.n_maps}, kLaneMaps, {out});
  }

  void write_turned_gradient(Strided in, std::span<const float> gradient,
                             std::span<float> turned) const {
    for (size_t tap = 0; tap < size(); ++tap) {
      const auto [first, count, first_input] = reach(tap);
      const Strided by_map{in.first + first_input * in.row_step, in.column_step, in.row_step};
      multiply_rows({by_map, {gradient.data() + first * kLaneMaps}, input_.n_maps, count},
                    {&turned[tap * kLaneMaps], size() * kLaneMaps});
    }
  }

 private:
  Shape input_;
  size_t n_nodes_;
};

class LaneMix : public Layer {
 public:
  LaneMix(Shape input, Taps taps)
      : Layer(input, {kLaneMaps, input.length}, taps.n_weights()), taps_(taps) {}

  bool takes_time_first() const override { return true; }
  size_t scratch_size() const override { return 2 * weights.size(); }
  void initialise(Random& random) override {
    glorot_uniform(weights, taps_.n_terms(), kLaneMaps, random);
  }

  void forward(const Pass& pass) const override {
    taps_.forward({pass.in.data(), input().n_maps}, weights, turned(pass), pass.out.data());
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    if (!gradients.in.empty()) write_input_gradient(pass, gradients);
    taps_.write_turned_gradient({pass.in.data(), input().n_maps}, gradients.out, turned(pass));
    transpose(turned(pass), kLaneMaps, gradients.weights);
  }

 private:
  std::span<float> turned(const Pass& pass) const { return pass.scratch.first(weights.size()); }

  // It convolves the output's gradient with the weights as [tap][output][input], last tap first.
  void write_input_gradient(const Pass& pass, const Gradients& gradients) const {
    const auto [n_maps, length] = input();
    const std::span<float> by_tap = pass.scratch.last(weights.size());
    transpose(turned(pass), taps_.size() * kLaneMaps, by_tap);
    const size_t tap_size = kLaneMaps * n_maps;
    for (size_t map = 0; map < n_maps; map += kLaneMaps) {
      const InRows centre{&by_tap[taps_.size() / 2 * tap_size + map], n_maps};
      taps_.convolve({{gradients.out.data(), kLaneMaps}, centre, length, kLaneMaps},
                     -static_cast<ptrdiff_t>(tap_size), {&gradients.in[map], n_maps});
    }
  }

  Taps taps_;
};

// The weights are the mix's, and then the batch norm's. The norm's gradients follow from the mix's,
// which spares the product that would carry the gradient back to the normalised input.
class NormalisedLaneMix : public Layer {
 public:
  NormalisedLaneMix(Shape input, Taps taps, std::string norm_name)
      : Layer(input, {kLaneMaps, input.length}, taps.n_weights() + 2 * input.n_maps),
        taps_(taps),
        moments_(input),
        norm_name_(std::move(norm_name)) {
    statistics.resize(2 * input.n_maps);
  }

  bool needs_batch() const override { return true; }
  size_t scratch_size() const override {
    return moments_.n_sums() + 2 * taps_.n_weights() + input().size();
  }
  std::vector<StoredArray> stored_arrays(const std::string& name) override {
    return {{name + ".weights", std::span(weights).first(taps_.n_weights())},
            {norm_name_ + ".weights", std::span(weights).last(statistics.size())},
            {norm_name_ + ".statistics", statistics}};
  }
  void initialise(Random& random) override {
    glorot_uniform(std::span(weights).first(taps_.n_weights()), taps_.n_terms(), kLaneMaps, random);
    moments_.initialise(std::span(weights).last(statistics.size()), statistics);
  }

  void measure(const Pass& pass) const override {
    for (size_t m = 0; m < input().n_maps; ++m) {
      const auto map = row(pass.in, m, input().length);
      pass.scratch[2 * m] = sum(map);
      pass.scratch[2 * m + 1] = dot(map, map);
    }
  }
  void pool(std::span<const Pass> batch) override { moments_.pool(batch, statistics); }

  void forward(const Pass& pass) const override {
    const std::span<float> normalised = pass.scratch.last(input().size());
    for (size_t m = 0; m < input().n_maps; ++m) {
      const auto [gain, shift] = normalisation(m, pass);
      for (size_t i = m * input().length, end = i + input().length; i < end; ++i)
        normalised[i] = gain * pass.in[i] + shift;
    }
    taps_.forward({normalised.data(), 1, input().length}, weights, matrix(0, pass),
                  pass.out.data());
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    const std::span<const float> turned_weights = matrix(0, pass);
    const std::span<float> products = matrix(1, pass);
    taps_.write_turned_gradient({pass.in.data(), 1, input().length}, gradients.out, products);
    std::ranges::fill(pass.scratch.first(moments_.n_sums()), 0);
    for (size_t tap = 0; tap < taps_.size(); ++tap) {
      const Taps::Reach reach = taps_.reach(tap);
      const auto reached = gradients.out.subspan(reach.first * kLaneMaps, reach.count * kLaneMaps);
      const MapValues totals = map_sums(reached, reached)[0];
      for (size_t m = 0; m < input().n_maps; ++m) {
        const auto own_weights = row(turned_weights, m * taps_.size() + tap, kLaneMaps);
        const auto own_products = row(products, m * taps_.size() + tap, kLaneMaps);
        pass.scratch[2 * m] += dot(own_weights, totals);
        pass.scratch[2 * m + 1] += dot(own_weights, own_products);
        const auto [gain, shift] = normalisation(m, pass);
        for (size_t k = 0; k < kLaneMaps; ++k)
          own_products[k] = gain * own_products[k] + shift * totals[k];
      }
    }
    transpose(products, kLaneMaps, gradients.weights.first(products.size()));
    moments_.write_weight_gradients(pass, gradients.weights.last(statistics.size()));
  }

 private:
  std::span<float> matrix(size_t index, const Pass& pass) const {
    return row(pass.scratch.subspan(moments_.n_sums()), index, taps_.n_weights());
  }
  Affine normalisation(size_t map, const Pass& pass) const {
    return moments_.normalisation(map, pass.is_training, std::span(weights).last(statistics.size()),
                                  statistics);
  }

  Taps taps_;
  BatchMoments moments_;
  std::string norm_name_;
};

// The scratch has the padded input, the padded filtered signal and two kernels. The padding is
// never written, so it keeps the zeros that a Workspace begins with.
class LaneFilterPower : public Layer {
 public:
  LaneFilterPower(Shape input, size_t n_taps)
      : Layer(input, {kLaneMaps, 1}, kLaneMaps * n_taps), n_taps_(n_taps) {}

  size_t scratch_size() const override { return 2 * (padded_size() + weights.size()); }
  void initialise(Random& random) override {
    glorot_uniform(weights, n_taps_, weights.size(), random);
  }

  void forward(const Pass& pass) const override {
    std::copy_n(pass.in.data(), pass.in.size(), &padded(0, pass)[(n_taps_ - 1) / 2 * kLaneMaps]);
    transpose(weights, n_taps_, kernel(0, pass));
    correlate_rows(padded(0, pass).data(), kernel(0, pass), filtered(pass));
    const MapValues squares = map_sums(filtered(pass), filtered(pass))[1];
    for (size_t m = 0; m < kLaneMaps; ++m)
      pass.out[m] = std::log(squares[m] / input().length + kMapPowerFloor);
  }

  // The filtered signal's gradient is that signal times a slope for each map. The slopes go into
  // the kernels, which are shorter.
  void backward(const Pass& pass, const Gradients& gradients) const override {
    MapValues slopes;
    for (size_t m = 0; m < kLaneMaps; ++m)
      slopes[m] = 2 * gradients.out[m] * std::exp(-pass.out[m]) / input().length;
    const std::span<float> taps = kernel(1, pass);
    correlate_rows(padded(0, pass).data(), filtered(pass), taps);
    for (size_t j = 0; j < n_taps_; ++j) {
      for (size_t m = 0; m < kLaneMaps; ++m) taps[j * kLaneMaps + m] *= slopes[m];
    }
    transpose(taps, kLaneMaps, gradients.weights);
    if (gradients.in.empty()) return;
    for (size_t j = 0; j < n_taps_; ++j) {
      const auto mirrored = row(kernel(0, pass), n_taps_ - 1 - j, kLaneMaps);
      for (size_t m = 0; m < kLaneMaps; ++m) taps[j * kLaneMaps + m] = slopes[m] * mirrored[m];
    }
    correlate_rows(padded(1, pass).data(), taps, gradients.in);
  }

 private:
  size_t padded_size() const { return (input().length + n_taps_ - 1) * kLaneMaps; }
  std::span<float> padded(size_t index, const Pass& pass) const {
    return row(pass.scratch, index, padded_size());
  }
  std::span<float> filtered(const Pass& pass) const {
    return padded(1, pass).subspan(n_taps_ / 2 * kLaneMaps, input().size());
  }
  std::span<float> kernel(size_t index, const Pass& pass) const {
    return row(pass.scratch.subspan(2 * padded_size()), index, weights.size());
  }

  size_t n_taps_;
};

}  // namespace

std::unique_ptr<Layer> lane_mix(Shape input, size_t n_nodes) {
  return std::make_unique<LaneMix>(input, Taps(input, n_nodes));
}

std::unique_ptr<Layer> normalised_lane_mix(Shape input, size_t n_nodes, std::string norm_name) {
  return std::make_unique<NormalisedLaneMix>(input, Taps(input, n_nodes), std::move(norm_name));
}

std::unique_ptr<Layer> lane_filter_power(Shape input, size_t n_taps) {
  return std::make_unique<LaneFilterPower>(input, n_taps);
}

}  // namespace ambula::nn
