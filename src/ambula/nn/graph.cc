#include "ambula/nn/graph.h"

#include <algorithm>
#include <functional>

#include "ambula/nn/kernels.h"

namespace ambula::nn {
namespace {

class Delays : public Layer {
 public:
  Delays(Shape input, size_t n_nodes, size_t n_taps)
      : Layer(input, {input.n_maps * n_taps, input.length}), n_nodes_(n_nodes), n_taps_(n_taps) {}

  void forward(const Pass& pass) const override {
    std::ranges::fill(pass.out, 0);
    for_each_overlap([&](size_t in, size_t out, size_t count) {
      std::copy_n(pass.in.data() + in, count, pass.out.data() + out);
    });
  }

  void backward(const Pass& /*pass*/, const Gradients& gradients) const override {
    if (gradients.in.empty()) return;
    std::ranges::fill(gradients.in, 0);
    for_each_overlap([&](size_t in, size_t out, size_t count) {
      for (size_t i = 0; i < count; ++i) gradients.in[in + i] += gradients.out[out + i];
    });
  }

 private:
  // For each output map, calls visit(in, out, count): `count` values from index `in` of the input
  // belong at index `out` of the output.
  template <typename Visit>
  void for_each_overlap(Visit visit) const {
    const size_t length = input().length;
    const size_t centre = (n_taps_ - 1) / 2;
    for (size_t m = 0; m < output().n_maps; ++m) {
      const size_t tap = m % n_taps_;
      const size_t ahead = std::min(length, tap > centre ? (tap - centre) * n_nodes_ : 0);
      const size_t behind = std::min(length, tap < centre ? (centre - tap) * n_nodes_ : 0);
      visit(m / n_taps_ * length + ahead, m * length + behind, length - ahead - behind);
    }
  }

  size_t n_nodes_;
  size_t n_taps_;
};

class WithNeighbours : public Layer {
 public:
  WithNeighbours(Shape input, const Graph& graph)
      : Layer(input, {2 * input.n_maps, input.length}),
        n_nodes_(graph.size()),
        gather_(n_nodes_ * n_nodes_),
        scatter_(gather_.size()) {
    for (size_t node = 0; node < n_nodes_; ++node) {
      for (const size_t other : graph[node])
        gather_[other * n_nodes_ + node] = scatter_[node * n_nodes_ + other] =
            1.0F / graph[node].size();
    }
  }

  void forward(const Pass& pass) const override {
    std::ranges::copy(pass.in, pass.out.begin());
    apply(gather_, pass.in, pass.out.last(pass.in.size()));
  }

  void backward(const Pass& /*pass*/, const Gradients& gradients) const override {
    if (gradients.in.empty()) return;
    apply(scatter_, gradients.out.last(gradients.in.size()), gradients.in);
    std::ranges::transform(gradients.in, gradients.out, gradients.in.begin(), std::plus());
  }

 private:
  void apply(const std::vector<float>& matrix, std::span<const float> in,
             std::span<float> out) const {
    multiply({in.data(), n_nodes_}, {matrix.data(), n_nodes_},
             {out.data(), in.size() / n_nodes_, n_nodes_, n_nodes_});
  }

  size_t n_nodes_;
  std::vector<float> gather_;   // It averages over neighbours, and is [neighbour][node].
  std::vector<float> scatter_;  // This is its transpose, for the backward pass.
};

class MaxOverPairs : public Layer {
 public:
  MaxOverPairs(Shape input, size_t n_nodes)
      : Layer(input, {input.n_maps, (input.length / n_nodes + 1) / 2 * n_nodes}),
        n_nodes_(n_nodes) {}

  void forward(const Pass& pass) const override {
    for_each_pair([&](size_t first, size_t second, size_t out) {
      for (size_t n = 0; n < n_nodes_; ++n) {
        const float a = pass.in[first + n];
        const float b = pass.in[second + n];
        // The term 0 * a keeps a NaN in `a`, which the comparison would drop.
        pass.out[out + n] = (a > b ? a : b) + 0 * a;
      }
    });
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    if (gradients.in.empty()) return;
    for_each_pair([&](size_t first, size_t second, size_t out) {
      for (size_t n = 0; n < n_nodes_; ++n) {
        const float gradient = gradients.out[out + n];
        const float to_first = pass.in[first + n] == pass.out[out + n] ? gradient : 0;
        gradients.in[second + n] = gradient - to_first;
        gradients.in[first + n] = to_first;
      }
    });
  }

 private:
  // Calls visit(first, second, out) with the indices of two input steps and of their output step.
  // An odd last step is paired with itself.
  template <typename Visit>
  void for_each_pair(Visit visit) const {
    const size_t length = input().length;
    size_t out = 0;
    for (size_t map = 0; map < input().size(); map += length) {
      for (size_t t = 0; t < length; t += 2 * n_nodes_, out += n_nodes_)
        visit(map + t, map + std::min(t + n_nodes_, length - n_nodes_), out);
    }
  }

  size_t n_nodes_;
};

class MeanOverTime : public Layer {
 public:
  MeanOverTime(Shape input, size_t n_nodes)
      : Layer(input, {input.n_maps, n_nodes}), share_(static_cast<float>(n_nodes) / input.length) {}

  void forward(const Pass& pass) const override {
    const auto [n_maps, n_nodes] = output();
    for (size_t m = 0; m < n_maps; ++m) {
      multiply({&share_, 0, 0}, {&pass.in[m * input().length], n_nodes},
               {&pass.out[m * n_nodes], 1, n_nodes, input().length / n_nodes});
    }
  }

  void backward(const Pass& /*pass*/, const Gradients& gradients) const override {
    const auto [n_maps, n_nodes] = output();
    for (size_t m = 0; !gradients.in.empty() && m < n_maps; ++m) {
      multiply({&share_, 0, 0}, {&gradients.out[m * n_nodes], n_nodes},
               {&gradients.in[m * input().length], input().length / n_nodes, n_nodes, 1});
    }
  }

 private:
  float share_;
};

}  // namespace

std::unique_ptr<Layer> delays(Shape input, size_t n_nodes, size_t n_taps) {
  return std::make_unique<Delays>(input, n_nodes, n_taps);
}

std::unique_ptr<Layer> with_neighbours(Shape input, const Graph& graph) {
  return std::make_unique<WithNeighbours>(input, graph);
}

std::unique_ptr<Layer> max_over_pairs(Shape input, size_t n_nodes) {
  return std::make_unique<MaxOverPairs>(input, n_nodes);
}

std::unique_ptr<Layer> mean_over_time(Shape input, size_t n_nodes) {
  return std::make_unique<MeanOverTime>(input, n_nodes);
}

}  // namespace ambula::nn
