// How `auto` keeps the cost of a large cap from growing with the cube of its channels: it decodes
// a few dozen local components (geometry/local_components.h) in their place.
#pragma once

#include <span>
#include <vector>

#include "ambula/core/tensors.h"
#include "ambula/core/window.h"
#include "ambula/geometry/local_components.h"

namespace ambula {

// A cap of at most kComponents channels is left as it is, and so is any before fit() or load().
// One thread at a time may use an object, and reduce() does not allocate.
class CapReduction {
 public:
  static constexpr size_t kComponents = 32;

  // Only the samples that a CovarianceEstimator with this rate uses are kept.
  CapReduction(const WindowShape& cap, double least_rate_hz);

  // It uses no labels.
  void fit(std::span<const Window> windows);
  void save(Tensors& tensors) const;
  // Models from before release 0.3 have no components, however large their cap.
  void load(const Tensors& tensors);

  // The result has shape(), and is valid until the next call.
  Window reduce(Window window);
  // Each component has the name of its anchor.
  const WindowShape& shape() const { return shape_; }
  // [component][channel]. It is empty if the cap is left as it is.
  const Matrix& filters() const { return components_.filters; }

 private:
  void adopt(LocalComponents components);

  WindowShape cap_;
  double least_rate_hz_;
  WindowShape shape_;
  LocalComponents components_;
  size_t first_sample_ = 0;
  size_t stride_ = 1;
  std::vector<float> weights_;  // The filters, as [channel][component].
  std::vector<float> reduced_;
};

}  // namespace ambula
