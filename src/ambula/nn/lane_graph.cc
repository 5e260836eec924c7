// The layers of lane_layers.h that normalise and pool on a graph.
#include <algorithm>

#include "ambula/nn/batch_moments.h"
#include "ambula/nn/lane_kernels.h"
#include "ambula/nn/lane_layers.h"

namespace ambula::nn {
namespace {

// Batch norm and then ReLU, for groups of sixteen maps. The scratch ends with as many values as the
// input has, for the subclass.
class RectifiedNorm : public Layer {
 public:
  RectifiedNorm(Shape input, Shape output)
      : Layer(input, output, 2 * output.n_maps), moments_({output.n_maps, input.length}) {
    statistics.resize(weights.size());
  }

  bool needs_batch() const override { return true; }
  size_t scratch_size() const override { return moments_.n_sums() + input().size(); }
  void initialise(Random& /*random*/) override { moments_.initialise(weights, statistics); }
  void pool(std::span<const Pass> batch) override { moments_.pool(batch, statistics); }
  void pool_backward(std::span<const Pass> batch) override { moments_.pool_backward(batch); }

 protected:
  std::span<float> kept(const Pass& pass) const { return pass.scratch.last(input().size()); }

  static void write_sums(size_t group, const std::array<MapValues, 2>& sums, const Pass& pass) {
    for (size_t i = 0; i < 2 * kLaneMaps; ++i)
      pass.scratch[2 * kLaneMaps * group + i] = sums[i % 2][i / 2];
  }

  MapAffine normalisation(size_t group, const Pass& pass) const {
    MapAffine all;
    for (size_t m = 0; m < kLaneMaps; ++m) {
      const Affine one =
          moments_.normalisation(group * kLaneMaps + m, pass.is_training, weights, statistics);
      all.gain[m] = one.gain;
      all.shift[m] = one.shift;
    }
    return all;
  }

  void write_weight_gradients(const Pass& pass, const Gradients& gradients) const {
    moments_.write_weight_gradients(pass, gradients.weights);
  }

  // `out` may be `x`.
  void write_gradient_of(std::span<const float> x, size_t group, InRows gradient, const Pass& pass,
                         float* out) const {
    const MapAffine normalise = normalisation(group, pass);
    MapAffine added;
    for (size_t m = 0; m < kLaneMaps; ++m) {
      const Affine one =
          moments_.gradient_through_moments(group * kLaneMaps + m, normalise.gain[m]);
      added.gain[m] = one.gain;
      added.shift[m] = one.shift;
    }
    rectify_backward(x, normalise, gradient, added, out);
  }

 private:
  BatchMoments moments_;
};

// The first group is the input, and the second the neighbours' means, which the scratch keeps.
class LaneNeighbours : public RectifiedNorm {
 public:
  LaneNeighbours(Shape input, const Graph& graph)
      : RectifiedNorm(input, {kWidth, input.length}),
        gather_(graph.size()),
        scatter_(graph.size()) {
    for (uint32_t node = 0; node < graph.size(); ++node) {
      for (const size_t other : graph[node]) {
        gather_[node].push_back({static_cast<uint32_t>(other), 1.0F / graph[node].size()});
        scatter_[other].push_back({node, 1.0F / graph[node].size()});
      }
    }
  }

  void measure(const Pass& pass) const override {
    sum_links(gather_, pass.in, /*adds=*/false, kept(pass).data());
    for (size_t g = 0; g < 2; ++g) write_sums(g, map_sums(group(g, pass), group(g, pass)), pass);
  }

  void forward(const Pass& pass) const override {
    if (!pass.is_training) sum_links(gather_, pass.in, /*adds=*/false, kept(pass).data());
    for (size_t g = 0; g < 2; ++g)
      rectify(group(g, pass), normalisation(g, pass), {&pass.out[g * kLaneMaps], kWidth});
  }

  void measure_backward(const Pass& pass, std::span<const float> gradient) const override {
    for (size_t g = 0; g < 2; ++g) {
      const InRows rows{&gradient[g * kLaneMaps], kWidth};
      write_sums(g, rectified_sums(group(g, pass), normalisation(g, pass), rows), pass);
    }
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    write_weight_gradients(pass, gradients);
    if (gradients.in.empty()) return;
    write_gradient_of(pass.in, 0, {gradients.out.data(), kWidth}, pass, gradients.in.data());
    write_gradient_of(kept(pass), 1, {&gradients.out[kLaneMaps], kWidth}, pass, kept(pass).data());
    sum_links(scatter_, kept(pass), /*adds=*/true, gradients.in.data());
  }

 private:
  static constexpr size_t kWidth = 2 * kLaneMaps;

  std::span<const float> group(size_t index, const Pass& pass) const {
    return index == 0 ? pass.in : kept(pass);
  }

  Links gather_;
  Links scatter_;
};

// The scratch keeps the gradient from before the pooling.
class LanePooling : public RectifiedNorm {
 public:
  LanePooling(Shape input, size_t n_nodes)
      : RectifiedNorm(input, {kLaneMaps, (input.length / n_nodes + 1) / 2 * n_nodes}),
        step_size_(n_nodes * kLaneMaps) {}

  void measure(const Pass& pass) const override { write_sums(0, map_sums(pass.in, pass.in), pass); }

  void forward(const Pass& pass) const override {
    const MapAffine normalise = normalisation(0, pass);
    for (size_t first = 0; first < pass.in.size(); first += 2 * step_size_) {
      rectify_larger(pass.in.subspan(first, step_size_), &pass.in[partner_of(first)], normalise,
                     &pass.out[first / 2]);
    }
  }

  void measure_backward(const Pass& pass, std::span<const float> gradient) const override {
    const MapAffine normalise = normalisation(0, pass);
    const std::span<float> shared = kept(pass);
    for (size_t first = 0; first < pass.in.size(); first += 2 * step_size_) {
      share_gradient(pass.in.subspan(first, step_size_), &pass.in[partner_of(first)], normalise,
                     &gradient[first / 2], &shared[first], &shared[partner_of(first)]);
    }
    write_sums(0, rectified_sums(pass.in, normalise, {shared.data()}), pass);
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    write_weight_gradients(pass, gradients);
    if (!gradients.in.empty())
      write_gradient_of(pass.in, 0, {kept(pass).data()}, pass, gradients.in.data());
  }

 private:
  // An odd last time step is paired with itself.
  size_t partner_of(size_t first) const {
    return std::min(first + step_size_, input().size() - step_size_);
  }

  size_t step_size_;
};

class LaneMeanOverTime : public Layer {
 public:
  LaneMeanOverTime(Shape input, size_t n_nodes)
      : Layer(input, {kLaneMaps, n_nodes}), n_steps_(input.length / n_nodes) {}

  size_t scratch_size() const override { return output().size(); }

  void forward(const Pass& pass) const override {
    const size_t size = output().size();
    multiply({&share_, 0, 0}, {pass.in.data(), size}, {pass.scratch.data(), 1, size, n_steps_});
    transpose(pass.scratch, kLaneMaps, pass.out);
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    if (gradients.in.empty()) return;
    const size_t size = output().size();
    transpose(gradients.out, output().length, pass.scratch);
    multiply({&share_, 0, 0}, {pass.scratch.data(), size},
             {gradients.in.data(), n_steps_, size, 1});
  }

 private:
  size_t n_steps_;
  float share_ = 1.0F / n_steps_;
};

}  // namespace

std::unique_ptr<Layer> lane_neighbours(Shape input, const Graph& graph) {
  return std::make_unique<LaneNeighbours>(input, graph);
}

std::unique_ptr<Layer> lane_pooling(Shape input, size_t n_nodes) {
  return std::make_unique<LanePooling>(input, n_nodes);
}

std::unique_ptr<Layer> lane_mean_over_time(Shape input, size_t n_nodes) {
  return std::make_unique<LaneMeanOverTime>(input, n_nodes);
}

}  // namespace ambula::nn
