#include "ambula/decode/cap_reduction.h"

#include <cmath>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/geometry/covariance.h"
#include "ambula/nn/kernels.h"

namespace ambula {

CapReduction::CapReduction(const WindowShape& cap, double least_rate_hz)
    : cap_(cap), least_rate_hz_(least_rate_hz), shape_(cap) {}

// The first band is the widest. Each window weighs the same, so that no artefact takes over.
void CapReduction::fit(std::span<const Window> windows) {
  if (cap_.n_channels() <= kComponents) return;
  CovarianceEstimator estimator(cap_, least_rate_hz_);
  Matrix sum(cap_.n_channels(), cap_.n_channels());
  for (const Window window : windows)
    add_scaled(1, estimator.trace_normalised(window, 0).values(), sum.values());
  adopt(local_components(sum, kComponents));
}

void CapReduction::save(Tensors& tensors) const {
  if (weights_.empty()) return;
  const auto& [filters, anchors] = components_;
  tensors.arrays["components"] = {{kComponents, cap_.n_channels()},
                                  {filters.values().begin(), filters.values().end()}};
  tensors.arrays["anchors"] = {{kComponents}, {anchors.begin(), anchors.end()}};
}

void CapReduction::load(const Tensors& tensors) {
  *this = CapReduction(cap_, least_rate_hz_);
  if (!tensors.arrays.contains("components")) return;
  const size_t n = cap_.n_channels();
  adopt({Matrix(kComponents, n, tensors.values("components", {kComponents, n})),
         each(tensors.values("anchors", {kComponents}), [&](double anchor) {
           if (!(anchor >= 0 && anchor < n)) fail("its array 'anchors' names no channel");
           return static_cast<size_t>(anchor);
         })});
}

void CapReduction::adopt(LocalComponents components) {
  components_ = std::move(components);
  const CovarianceEstimator used(cap_, least_rate_hz_);
  first_sample_ = used.first_sample();
  stride_ = used.stride();
  shape_ = {used.n_samples(), cap_.n_bands,
            each(components_.anchors, [&](size_t channel) { return cap_.channels[channel]; }),
            cap_.sampling_rate_hz / stride_};
  const Matrix weights = transposed(components_.filters);
  weights_.assign(weights.values().begin(), weights.values().end());
  reduced_.resize(shape_.n_samples * shape_.n_columns());
}

Window CapReduction::reduce(Window window) {
  if (weights_.empty()) return window;
  const size_t n_channels = cap_.n_channels();
  const size_t n_at_once = stride_ == 1 ? shape_.n_samples : 1;
  for (size_t s = 0; s < shape_.n_samples; s += n_at_once) {
    nn::multiply(
        {&window[(first_sample_ + s * stride_) * cap_.n_columns()], n_channels},
        {weights_.data(), kComponents},
        {&reduced_[s * shape_.n_columns()], n_at_once * cap_.n_bands, kComponents, n_channels});
  }
  return reduced_;
}

}  // namespace ambula
