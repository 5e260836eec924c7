#include "ambula/io/moments.h"

#include <algorithm>
#include <array>

#include "ambula/core/simd_targets.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ambula/io/moments.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ambula::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// There are this many separate sums, however wide the processor's vectors are.
constexpr size_t kSums = 8;

Moments find_moments(std::span<const float> samples, double origin) {
  constexpr hn::CappedTag<double, kSums> kWide;
  constexpr hn::Rebind<float, decltype(kWide)> kNarrow;
  constexpr size_t kLanes = hn::MaxLanes(kWide);
  std::array<decltype(hn::Zero(kWide)), kSums / kLanes> sums;
  sums.fill(hn::Zero(kWide));
  auto squares = sums;
  auto lows = hn::Set(kNarrow, samples[0]);
  auto highs = lows;
  size_t s = 0;
  for (; s + kSums <= samples.size(); s += kSums) {
#pragma GCC unroll 8
    for (size_t v = 0; v < sums.size(); ++v) {
      const auto values = hn::LoadU(kNarrow, &samples[s + v * kLanes]);
      const auto deviations = hn::Sub(hn::PromoteTo(kWide, values), hn::Set(kWide, origin));
      sums[v] = hn::Add(sums[v], deviations);
      squares[v] = hn::Add(squares[v], hn::Mul(deviations, deviations));
      lows = hn::Min(lows, values);
      highs = hn::Max(highs, values);
    }
  }
  std::array<double, kSums> lane_sums{};
  std::array<double, kSums> lane_squares{};
  for (size_t v = 0; v < sums.size(); ++v) {
    hn::StoreU(sums[v], kWide, &lane_sums[v * kLanes]);
    hn::StoreU(squares[v], kWide, &lane_squares[v * kLanes]);
  }
  Moments moments{.n = samples.size(),
                  .min = hn::GetLane(hn::MinOfLanes(kNarrow, lows)),
                  .max = hn::GetLane(hn::MaxOfLanes(kNarrow, highs))};
  for (const float sample : samples.subspan(s)) {
    lane_sums[0] += sample - origin;
    lane_squares[0] += (sample - origin) * (sample - origin);
    moments.min = std::min(moments.min, sample);
    moments.max = std::max(moments.max, sample);
  }
  for (size_t lane = 0; lane < kSums; ++lane) {
    moments.sum += lane_sums[lane];
    moments.squares += lane_squares[lane];
  }
  return moments;
}

}  // namespace
}  // namespace ambula::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ambula {

HWY_EXPORT(find_moments);

Moments moments_if_all_finite(std::span<const float> samples, double origin) {
  return HWY_DYNAMIC_DISPATCH(find_moments)(samples, origin);
}

}  // namespace ambula
#endif
