// The functions on vectors of matrix.h. They are plain loops that are compiled once for each kind
// of processor. Nothing is fused or reordered, so all give the same bits.
#include <array>

#include "ambula/linalg/matrix.h"

#include "ambula/core/simd_targets.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ambula/linalg/vectors.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ambula::HWY_NAMESPACE {
namespace {

double dot_loop(std::span<const double> a, std::span<const double> b) {
  // Separate sums let the compiler use vectors without changing the order of any addition.
  std::array<double, 8> sums{};
  size_t i = 0;
  for (; i + sums.size() <= a.size(); i += sums.size()) {
#pragma GCC unroll 8
    for (size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += a[i + lane] * b[i + lane];
  }
  double total = 0;
  for (const double sum : sums) total += sum;
  for (; i < a.size(); ++i) total += a[i] * b[i];
  return total;
}

void add_scaled_loop(double factor, std::span<const double> term, std::span<double> sum) {
  for (size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

void scale_loop(double factor, std::span<double> values) {
  for (double& value : values) value *= factor;
}

}  // namespace
}  // namespace ambula::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ambula {

HWY_EXPORT(dot_loop);
HWY_EXPORT(add_scaled_loop);
HWY_EXPORT(scale_loop);

double dot(std::span<const double> a, std::span<const double> b) {
  return HWY_DYNAMIC_DISPATCH(dot_loop)(a, b);
}

void add_scaled(double factor, std::span<const double> term, std::span<double> sum) {
  HWY_DYNAMIC_DISPATCH(add_scaled_loop)(factor, term, sum);
}

void scale(double factor, std::span<double> values) {
  HWY_DYNAMIC_DISPATCH(scale_loop)(factor, values);
}

}  // namespace ambula
#endif
