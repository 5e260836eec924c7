#include "ambula/nn/kernels.h"

#include <array>
#include <cmath>

// The tiles below are sized for AVX2, and arrays of vectors rule out the scalable targets.
#define HWY_DISABLED_TARGETS                                                          \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | \
   HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ambula/nn/kernels.cc"
#include <hwy/foreach_target.h>
// After foreach_target.h, as Highway requires.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ambula::nn::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> kTag;
constexpr size_t kLanes = hn::MaxLanes(kTag);
using Vector = decltype(hn::Zero(kTag));

// out[t] = sum over i of weights[i * weight_step] * rows[i * row_step + t].
struct Sum {
  const float* rows;
  size_t row_step;
  const float* weights;
  size_t weight_step;
  size_t n_terms;
};

// kVectors of the output, held in registers throughout.
template <size_t kVectors>
void sum_tile(const Sum& sum, size_t t, float* out) {
  std::array<Vector, kVectors> totals;
#pragma GCC unroll 16
  for (Vector& total : totals) total = hn::Zero(kTag);

  // In a correlation, taps that are a vector apart read the same vectors, shifted by one. Taking
  // four of them at once uses each load up to four times, and the loop is bound by arithmetic.
  constexpr size_t kTaps = 4;
  size_t i = 0;
  for (; sum.row_step == 1 && i + kTaps * kLanes <= sum.n_terms; i += kTaps * kLanes) {
    for (size_t first = i; first < i + kLanes; ++first) {
      std::array<Vector, kTaps> taps;
#pragma GCC unroll 16
      for (size_t q = 0; q < kTaps; ++q)
        taps[q] = hn::Set(kTag, sum.weights[(first + q * kLanes) * sum.weight_step]);
#pragma GCC unroll 16
      for (size_t place = 0; place < kVectors + kTaps - 1; ++place) {
        const Vector values = hn::LoadU(kTag, sum.rows + t + first + place * kLanes);
#pragma GCC unroll 16
        for (size_t q = 0; q < kTaps; ++q) {
          if (place >= q && place - q < kVectors)
            totals[place - q] = hn::MulAdd(taps[q], values, totals[place - q]);
        }
      }
    }
  }
  for (; i < sum.n_terms; ++i) {
    const Vector weight = hn::Set(kTag, sum.weights[i * sum.weight_step]);
#pragma GCC unroll 16
    for (size_t v = 0; v < kVectors; ++v) {
      totals[v] = hn::MulAdd(weight, hn::LoadU(kTag, sum.rows + i * sum.row_step + t + v * kLanes),
                             totals[v]);
    }
  }
#pragma GCC unroll 16
  for (size_t v = 0; v < kVectors; ++v) hn::StoreU(totals[v], kTag, out + t + v * kLanes);
}

}  // namespace

void weighted_sums(const float* rows, size_t row_step, const float* weights, size_t weight_step,
                   size_t n_terms, std::span<float> out) {
  const Sum sum{rows, row_step, weights, weight_step, n_terms};
  size_t t = 0;
  for (; t + 8 * kLanes <= out.size(); t += 8 * kLanes) sum_tile<8>(sum, t, out.data());
  // A tile of any width waits as long for its chains of additions, so the remainder is one tile
  // that overlaps what is done, where the output is long enough for that.
  const size_t n_left = out.size() - t;
  if (n_left > 4 * kLanes && t > 0) return sum_tile<8>(sum, out.size() - 8 * kLanes, out.data());
  if (n_left > 0 && t > 0) return sum_tile<4>(sum, out.size() - 4 * kLanes, out.data());
  for (; t + 2 * kLanes <= out.size(); t += 2 * kLanes) sum_tile<2>(sum, t, out.data());
  for (; t + kLanes <= out.size(); t += kLanes) sum_tile<1>(sum, t, out.data());
  if (t < out.size() && out.size() >= kLanes)
    return sum_tile<1>(sum, out.size() - kLanes, out.data());
  for (; t < out.size(); ++t) {
    out[t] = 0;
    for (size_t i = 0; i < n_terms; ++i)
      out[t] += weights[i * weight_step] * rows[i * row_step + t];
  }
}

// With no `b`, the sum of `a`.
float dot_or_sum(std::span<const float> a, const float* b) {
  constexpr size_t kChains = 4;  // Hides the latency of each addition.
  std::array<Vector, kChains> totals;
#pragma GCC unroll 16
  for (Vector& total : totals) total = hn::Zero(kTag);
  size_t i = 0;
  for (; i + kChains * kLanes <= a.size(); i += kChains * kLanes) {
#pragma GCC unroll 16
    for (size_t v = 0; v < kChains; ++v) {
      const Vector values = hn::LoadU(kTag, &a[i + v * kLanes]);
      totals[v] = b == nullptr ? hn::Add(values, totals[v])
                               : hn::MulAdd(values, hn::LoadU(kTag, b + i + v * kLanes), totals[v]);
    }
  }
  for (; i + kLanes <= a.size(); i += kLanes) {
    const Vector values = hn::LoadU(kTag, &a[i]);
    totals[0] = b == nullptr ? hn::Add(values, totals[0])
                             : hn::MulAdd(values, hn::LoadU(kTag, b + i), totals[0]);
  }
  const Vector all = hn::Add(hn::Add(totals[0], totals[1]), hn::Add(totals[2], totals[3]));
  float total = hn::GetLane(hn::SumOfLanes(kTag, all));
  for (; i < a.size(); ++i) total += b == nullptr ? a[i] : a[i] * b[i];
  return total;
}

void apply_elu(std::span<const float> in, std::span<float> out) {
  const Vector zero = hn::Zero(kTag);
  size_t i = 0;
  for (; i + kLanes <= in.size(); i += kLanes) {
    const Vector x = hn::LoadU(kTag, &in[i]);
    const Vector below =
        hn::Sub(hn::Exp(kTag, hn::Max(hn::Min(x, zero), hn::Set(kTag, -30))), hn::Set(kTag, 1));
    hn::StoreU(hn::IfThenElse(hn::Lt(x, zero), below, x), kTag, &out[i]);  // NaN stays NaN.
  }
  for (; i < in.size(); ++i) out[i] = in[i] < 0 ? std::expm1(in[i]) : in[i];
}

}  // namespace ambula::nn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ambula::nn {

HWY_EXPORT(weighted_sums);
HWY_EXPORT(dot_or_sum);
HWY_EXPORT(apply_elu);

void correlate(std::span<const float> signal, std::span<const float> kernel, std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(weighted_sums)(signal.data(), 1, kernel.data(), 1, kernel.size(), out);
}

void combine_rows(std::span<const float> rows, const float* weights, size_t weight_step,
                  std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(weighted_sums)(rows.data(), out.size(), weights, weight_step,
                                      rows.size() / out.size(), out);
}

float dot(std::span<const float> a, std::span<const float> b) {
  return HWY_DYNAMIC_DISPATCH(dot_or_sum)(a, b.data());
}

float sum(std::span<const float> values) {
  return HWY_DYNAMIC_DISPATCH(dot_or_sum)(values, nullptr);
}

void elu(std::span<const float> in, std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(apply_elu)(in, out);
}

}  // namespace ambula::nn
#endif
