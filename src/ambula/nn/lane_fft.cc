// The forward transform decimates in frequency and the inverse one in time (Gentleman and Sande
// 1966), so that neither has to reorder its values.
#include "ambula/nn/lane_fft.h"

#include <algorithm>
#include <bit>
#include <numbers>

#include "ambula/core/simd_targets.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ambula/nn/lane_fft.cc"
#include <hwy/foreach_target.h>
// Highway requires this to come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ambula::nn::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, kFftLanes> kTag;
constexpr size_t kLanes = hn::MaxLanes(kTag);
using Vector = decltype(hn::Zero(kTag));
using Roots = std::span<const std::complex<float>>;

struct Complex {
  Vector real;
  Vector imaginary;
};

HWY_INLINE Complex load(const LaneComplex& from, size_t lane) {
  return {hn::LoadU(kTag, &from.real[lane]), hn::LoadU(kTag, &from.imaginary[lane])};
}

HWY_INLINE void store(Complex z, LaneComplex& to, size_t lane) {
  hn::StoreU(z.real, kTag, &to.real[lane]);
  hn::StoreU(z.imaginary, kTag, &to.imaginary[lane]);
}

HWY_INLINE Complex plus(Complex a, Complex b) {
  return {hn::Add(a.real, b.real), hn::Add(a.imaginary, b.imaginary)};
}

HWY_INLINE Complex minus(Complex a, Complex b) {
  return {hn::Sub(a.real, b.real), hn::Sub(a.imaginary, b.imaginary)};
}

HWY_INLINE Complex scaled(float factor, Complex z) {
  return {hn::Mul(hn::Set(kTag, factor), z.real), hn::Mul(hn::Set(kTag, factor), z.imaginary)};
}

// Returns a b, or a conj(b).
template <bool kConjugates>
HWY_INLINE Complex times(Complex a, Complex b) {
  const Vector real = hn::Mul(a.real, b.real);
  const Vector imaginary = hn::Mul(a.imaginary, b.real);
  if constexpr (kConjugates)
    return {hn::MulAdd(a.imaginary, b.imaginary, real),
            hn::NegMulAdd(a.real, b.imaginary, imaginary)};
  return {hn::NegMulAdd(a.imaginary, b.imaginary, real),
          hn::MulAdd(a.real, b.imaginary, imaginary)};
}

// The outputs k and radix - k of a butterfly are even - i odd and even + i odd. The inverse
// transform exchanges them.
template <bool kIsInverse>
HWY_INLINE void write_mirrored(Complex even, Complex odd, Complex& low, Complex& high) {
  (kIsInverse ? high : low) =
      Complex{hn::Add(even.real, odd.imaginary), hn::Sub(even.imaginary, odd.real)};
  (kIsInverse ? low : high) =
      Complex{hn::Sub(even.real, odd.imaginary), hn::Add(even.imaginary, odd.real)};
}

// Transforms 2, 3, 4 or 5 values in place.
template <bool kIsInverse, size_t kRadix>
HWY_INLINE void butterfly(std::array<Complex, kRadix>& x) {
  const Complex first = x[0];
  const Complex sum = plus(x[1], x[kRadix - 1]);
  const Complex difference = minus(x[1], x[kRadix - 1]);
  if constexpr (kRadix == 2) {
    x = {plus(first, x[1]), minus(first, x[1])};
  } else if constexpr (kRadix == 3) {
    x[0] = plus(first, sum);
    write_mirrored<kIsInverse>(minus(first, scaled(0.5F, sum)),
                               scaled(std::numbers::sqrt3_v<float> / 2, difference), x[1], x[2]);
  } else if constexpr (kRadix == 4) {
    const Complex even = plus(first, x[2]);
    write_mirrored<kIsInverse>(minus(first, x[2]), difference, x[1], x[3]);
    x[0] = plus(even, sum);
    x[2] = minus(even, sum);
  } else {
    // These are the cosines and sines of one and two fifths of a turn.
    constexpr std::array kCos{0.309016994F, -0.809016994F};
    constexpr std::array kSin{0.951056516F, 0.587785252F};
    const Complex inner_sum = plus(x[2], x[3]);
    const Complex inner_difference = minus(x[2], x[3]);
    x[0] = plus(first, plus(sum, inner_sum));
    write_mirrored<kIsInverse>(plus(first, plus(scaled(kCos[0], sum), scaled(kCos[1], inner_sum))),
                               plus(scaled(kSin[0], difference), scaled(kSin[1], inner_difference)),
                               x[1], x[4]);
    write_mirrored<kIsInverse>(
        plus(first, plus(scaled(kCos[1], sum), scaled(kCos[0], inner_sum))),
        minus(scaled(kSin[1], difference), scaled(kSin[0], inner_difference)), x[2], x[3]);
  }
}

// One stage turns each transform of `length` in `values` into kRadix shorter ones, or back.
template <bool kIsInverse, size_t kRadix>
void run_stage(std::span<LaneComplex> values, size_t length, Roots roots) {
  const size_t step = length / kRadix;
  const size_t root_step = roots.size() / length;
  for (size_t j = 0; j < step; ++j) {
    const auto twiddle = [&](std::array<Complex, kRadix>& x) HWY_ATTR {
#pragma GCC unroll 4
      for (size_t r = 1; r < kRadix; ++r) {
        const std::complex<float> root = roots[r * j * root_step];
        x[r] = times<kIsInverse>(x[r], {hn::Set(kTag, root.real()), hn::Set(kTag, root.imag())});
      }
    };
    for (size_t first = j; first < values.size(); first += length) {
      for (size_t lane = 0; lane < kFftLanes; lane += kLanes) {
        std::array<Complex, kRadix> x;
#pragma GCC unroll 5
        for (size_t r = 0; r < kRadix; ++r) x[r] = load(values[first + r * step], lane);
        if (kIsInverse && j > 0) twiddle(x);
        butterfly<kIsInverse>(x);
        if (!kIsInverse && j > 0) twiddle(x);
#pragma GCC unroll 5
        for (size_t r = 0; r < kRadix; ++r) store(x[r], values[first + r * step], lane);
      }
    }
  }
}

size_t radix_of(size_t length) {
  if (length % 5 == 0) return 5;
  if (length % 3 == 0) return 3;
  return length == 2 ? 2 : 4;
}

// Transforms each run of `length` values.
template <bool kIsInverse>
void transform(std::span<LaneComplex> values, size_t length, Roots roots) {
  // Up to this many values stay in the fastest cache through all their stages.
  constexpr size_t kCachedValues = 256;
  if (length == 1) return;
  const size_t radix = radix_of(length);
  const auto transform_parts = [&]() HWY_ATTR {
    const size_t n_at_once = values.size() > kCachedValues ? length / radix : values.size();
    for (size_t first = 0; first < values.size(); first += n_at_once)
      transform<kIsInverse>(values.subspan(first, n_at_once), length / radix, roots);
  };
  if (kIsInverse) transform_parts();
  if (radix == 2) run_stage<kIsInverse, 2>(values, length, roots);
  if (radix == 3) run_stage<kIsInverse, 3>(values, length, roots);
  if (radix == 4) run_stage<kIsInverse, 4>(values, length, roots);
  if (radix == 5) run_stage<kIsInverse, 5>(values, length, roots);
  if (!kIsInverse) transform_parts();
}

}  // namespace

void apply_forward(std::span<LaneComplex> values, Roots roots) {
  transform<false>(values, values.size(), roots);
}

void invert_product(const LaneComplex* a, const LaneComplex* b, bool conjugates,
                    std::span<LaneComplex> out, Roots roots) {
  const float share = 1.0F / out.size();
  for (size_t k = 0; k < out.size(); ++k) {
    for (size_t lane = 0; lane < kFftLanes; lane += kLanes) {
      const Complex left = scaled(share, load(a[k], lane));
      const Complex right = load(b[k], lane);
      store(conjugates ? times<true>(left, right) : times<false>(left, right), out[k], lane);
    }
  }
  transform<true>(out, out.size(), roots);
}

}  // namespace ambula::nn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ambula::nn {

HWY_EXPORT(apply_forward);
HWY_EXPORT(invert_product);

LaneFft::LaneFft(size_t least_size) {
  const auto size_with = [&](size_t factor) {
    return factor * std::bit_ceil((least_size + factor - 1) / factor);
  };
  roots_.resize(std::min({size_with(1), size_with(3), size_with(5)}));
  for (size_t k = 0; k < size(); ++k)
    roots_[k] = std::polar(1.0, -2 * std::numbers::pi * k / size());
}

void LaneFft::forward(std::span<LaneComplex> values) const {
  HWY_DYNAMIC_DISPATCH(apply_forward)(values, roots_);
}

void LaneFft::convolve(std::span<const LaneComplex> a, std::span<const LaneComplex> b,
                       std::span<LaneComplex> out) const {
  HWY_DYNAMIC_DISPATCH(invert_product)(a.data(), b.data(), false, out, roots_);
}

void LaneFft::correlate(std::span<const LaneComplex> a, std::span<const LaneComplex> b,
                        std::span<LaneComplex> out) const {
  HWY_DYNAMIC_DISPATCH(invert_product)(a.data(), b.data(), true, out, roots_);
}

}  // namespace ambula::nn
#endif
