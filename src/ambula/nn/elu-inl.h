// The exponential linear unit on SIMD vectors. Highway includes this once for each instruction set,
// so its guard toggles.
#if defined(AMBULA_NN_ELU_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef AMBULA_NN_ELU_INL_H
#undef AMBULA_NN_ELU_INL_H
#else
#define AMBULA_NN_ELU_INL_H
#endif

#include <hwy/highway.h>

#include <numbers>

HWY_BEFORE_NAMESPACE();
namespace ambula::nn::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr hn::ScalableTag<float> kTag;
inline constexpr size_t kLanes = hn::MaxLanes(kTag);
using Vector = decltype(hn::Zero(kTag));

// Returns exp(min(x, 0)) to 3e-7 of its value. Highway's own Exp() takes twice as long, since it is
// exact over the whole range.
HWY_INLINE Vector elu_slope_of(Vector x) {
  // Below this, exp(x) - 1 is -1 in single precision.
  constexpr float kMinExponent = -30;
  x = hn::Max(hn::Min(x, hn::Zero(kTag)), hn::Set(kTag, kMinExponent));
  // Adding this rounds to a whole number n, and leaves n in the sum's lowest bits.
  const Vector rounder = hn::Set(kTag, 0x1.8p23F);
  const Vector sum = hn::MulAdd(x, hn::Set(kTag, std::numbers::log2e_v<float>), rounder);
  // Now exp(x) = 2^n exp(r), where r is so small that seven terms of its Taylor series suffice.
  const Vector r =
      hn::NegMulAdd(hn::Sub(sum, rounder), hn::Set(kTag, std::numbers::ln2_v<float>), x);
  Vector series = hn::Set(kTag, 1.0F / 720);
#pragma GCC unroll 16
  for (const float factorial : {120.0F, 24.0F, 6.0F, 2.0F, 1.0F, 1.0F})
    series = hn::MulAdd(series, r, hn::Set(kTag, 1 / factorial));
  const hn::RebindToUnsigned<decltype(kTag)> bits;
  return hn::BitCast(kTag,
                     hn::Add(hn::BitCast(bits, series), hn::ShiftLeft<23>(hn::BitCast(bits, sum))));
}

// NaN stays NaN.
HWY_INLINE Vector elu_of(Vector x) {
  return hn::IfThenElse(hn::Lt(x, hn::Zero(kTag)), hn::Sub(elu_slope_of(x), hn::Set(kTag, 1)), x);
}

}  // namespace ambula::nn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
