#include "ambula/nn/kernels.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "ambula/core/simd_targets.h"
#include "ambula/nn/aligned_floats.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ambula/nn/kernels.cc"
#include <hwy/foreach_target.h>
// Highway requires these to come after foreach_target.h.
#include <hwy/highway.h>

#include "ambula/nn/elu-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ambula::nn::HWY_NAMESPACE {
namespace {

// Computes kVectors SIMD vectors of a correlation's output, starting at `t`. The sums stay in
// registers throughout.
template <size_t kVectors>
void correlate_tile(const float* signal, std::span<const float> kernel, size_t t, float* out) {
  std::array<Vector, kVectors> totals;
#pragma GCC unroll 16
  for (Vector& total : totals) total = hn::Zero(kTag);

  // Taps that lie kLanes apart read the same vectors of the signal, shifted by one vector. Taking
  // four such taps at once uses each load up to four times, so arithmetic limits the loop and
  // memory does not.
  constexpr size_t kTaps = 4;
  size_t i = 0;
  for (; i + kTaps * kLanes <= kernel.size(); i += kTaps * kLanes) {
    for (size_t first = i; first < i + kLanes; ++first) {
      std::array<Vector, kTaps> taps;
#pragma GCC unroll 16
      for (size_t q = 0; q < kTaps; ++q) taps[q] = hn::Set(kTag, kernel[first + q * kLanes]);
#pragma GCC unroll 16
      for (size_t place = 0; place < kVectors + kTaps - 1; ++place) {
        const Vector values = hn::LoadU(kTag, signal + t + first + place * kLanes);
#pragma GCC unroll 16
        for (size_t q = 0; q < kTaps; ++q) {
          if (place >= q && place - q < kVectors)
            totals[place - q] = hn::MulAdd(taps[q], values, totals[place - q]);
        }
      }
    }
  }
  for (; i < kernel.size(); ++i) {
    const Vector tap = hn::Set(kTag, kernel[i]);
#pragma GCC unroll 16
    for (size_t v = 0; v < kVectors; ++v)
      totals[v] = hn::MulAdd(tap, hn::LoadU(kTag, signal + t + i + v * kLanes), totals[v]);
  }
#pragma GCC unroll 16
  for (size_t v = 0; v < kVectors; ++v) hn::StoreU(totals[v], kTag, out + t + v * kLanes);
}

// Calls tile(first) for tiles of kSize that cover `count` elements, which must be at least kSize.
// The last tile moves back to fit, and so may overlap the one before.
template <size_t kSize, typename Tile>
HWY_INLINE void cover(size_t count, Tile tile) {
  for (size_t first = 0; first < count; first += kSize) tile(std::min(first, count - kSize));
}

// `b` begins at the tile's first column.
template <size_t kRows, size_t kVectors>
void multiply_tile(Strided a, Strided b, const Product& product, size_t row, size_t column) {
  std::array<Vector, kRows * kVectors> totals;
#pragma GCC unroll 16
  for (Vector& total : totals) total = hn::Zero(kTag);
  for (size_t k = 0; k < product.n_terms; ++k) {
#pragma GCC unroll 16
    for (size_t r = 0; r < kRows; ++r) {
      const Vector weight = hn::Set(kTag, a.first[(row + r) * a.row_step + k * a.column_step]);
#pragma GCC unroll 16
      for (size_t v = 0; v < kVectors; ++v) {
        const Vector values = hn::LoadU(kTag, b.first + k * b.row_step + v * kLanes);
        totals[r * kVectors + v] = hn::MulAdd(weight, values, totals[r * kVectors + v]);
      }
    }
  }
#pragma GCC unroll 16
  for (size_t i = 0; i < totals.size(); ++i) {
    hn::StoreU(
        totals[i], kTag,
        product.out + (row + i / kVectors) * product.n_columns + column + i % kVectors * kLanes);
  }
}

template <size_t kRows, size_t kVectors>
void multiply_tiles(Strided a, Strided b, const Product& product) {
  constexpr size_t kWidth = kVectors * kLanes;
  // Rows of B that lie a power of two apart evict each other from the cache. So a panel that
  // several tiles read is first copied, if it fits.
  alignas(kCacheLineBytes) std::array<float, 64 * kWidth> copy;
  const bool copies = product.n_rows > 2 * kRows && product.n_terms * kWidth <= copy.size();
  cover<kWidth>(product.n_columns, [&](size_t column) HWY_ATTR {
    Strided panel{b.first + column, b.row_step};
    if (copies) {
      for (size_t i = 0; i < product.n_terms * kVectors; ++i) {
        const float* from = panel.first + i / kVectors * b.row_step + i % kVectors * kLanes;
        hn::Store(hn::LoadU(kTag, from), kTag, &copy[i * kLanes]);
      }
      panel = {copy.data(), kWidth};
    }
    cover<kRows>(product.n_rows, [&](size_t row) HWY_ATTR {
      multiply_tile<kRows, kVectors>(a, panel, product, row, column);
    });
  });
}

template <size_t kRows, size_t kColumns>
void dot_tile(Strided a, Strided b, const Product& product, size_t row, size_t column) {
  std::array<Vector, kRows * kColumns> totals;
#pragma GCC unroll 16
  for (Vector& total : totals) total = hn::Zero(kTag);
  const float* left = a.first + row * a.row_step;
  const float* right = b.first + column * b.row_step;
  size_t k = 0;
  for (; k + kLanes <= product.n_terms; k += kLanes) {
#pragma GCC unroll 16
    for (size_t i = 0; i < totals.size(); ++i) {
      totals[i] = hn::MulAdd(hn::LoadU(kTag, left + i / kColumns * a.row_step + k),
                             hn::LoadU(kTag, right + i % kColumns * b.row_step + k), totals[i]);
    }
  }
#pragma GCC unroll 16
  for (size_t i = 0; i < totals.size(); ++i) {
    float total = hn::GetLane(hn::SumOfLanes(kTag, totals[i]));
    for (size_t j = k; j < product.n_terms; ++j)
      total += left[i / kColumns * a.row_step + j] * right[i % kColumns * b.row_step + j];
    product.out[(row + i / kColumns) * product.n_columns + column + i % kColumns] = total;
  }
}

template <size_t kRows, size_t kColumns>
void dot_tiles(Strided a, Strided b, const Product& product) {
  cover<kRows>(product.n_rows, [&](size_t row) HWY_ATTR {
    cover<kColumns>(product.n_columns, [&](size_t column) HWY_ATTR {
      dot_tile<kRows, kColumns>(a, b, product, row, column);
    });
  });
}

#if HWY_TARGET != HWY_SCALAR
// Transposes kLanes rows of four columns. Each 128-bit block of a vector holds a square of four
// rows.
HWY_INLINE void transpose_tile(const float* in, size_t in_row_step, float* out,
                               size_t out_row_step) {
  std::array<Vector, 4> rows;
#pragma GCC unroll 16
  for (size_t r = 0; r < rows.size(); ++r) {
    const hn::Full128<float> block;
    const auto lower = hn::LoadU(block, in + r * in_row_step);
#if HWY_TARGET == HWY_AVX2
    rows[r] = hn::Combine(kTag, hn::LoadU(block, in + (r + 4) * in_row_step), lower);
#else
    rows[r] = lower;
#endif
  }
  const Vector even_low = hn::InterleaveLower(kTag, rows[0], rows[2]);
  const Vector even_high = hn::InterleaveUpper(kTag, rows[0], rows[2]);
  const Vector odd_low = hn::InterleaveLower(kTag, rows[1], rows[3]);
  const Vector odd_high = hn::InterleaveUpper(kTag, rows[1], rows[3]);
  hn::StoreU(hn::InterleaveLower(kTag, even_low, odd_low), kTag, out);
  hn::StoreU(hn::InterleaveUpper(kTag, even_low, odd_low), kTag, out + out_row_step);
  hn::StoreU(hn::InterleaveLower(kTag, even_high, odd_high), kTag, out + 2 * out_row_step);
  hn::StoreU(hn::InterleaveUpper(kTag, even_high, odd_high), kTag, out + 3 * out_row_step);
}

// Goes through the rows in bands of kBandRows, so that each cache line is read and written once.
template <size_t kBandRows>
void transpose_bands(Strided in, size_t n_rows, size_t n_columns, float* out, size_t out_row_step) {
  cover<kBandRows>(n_rows, [=](size_t first_row) HWY_ATTR {
    cover<4>(n_columns, [=](size_t column) HWY_ATTR {
#pragma GCC unroll 16
      for (size_t r = 0; r < kBandRows; r += kLanes) {
        transpose_tile(in.first + (first_row + r) * in.row_step + column, in.row_step,
                       out + column * out_row_step + first_row + r, out_row_step);
      }
    });
  });
}
#endif

}  // namespace

void apply_correlate(const float* signal, std::span<const float> kernel, std::span<float> out) {
  size_t t = 0;
  for (; t + 8 * kLanes <= out.size(); t += 8 * kLanes)
    correlate_tile<8>(signal, kernel, t, out.data());
  // A narrow tile takes as long as a wide one, since both wait on their chains of additions. So
  // where the output is long enough, one wide tile covers the remainder and overlaps finished
  // output.
  const size_t n_left = out.size() - t;
  if (n_left > 5 * kLanes && t > 0)
    return correlate_tile<8>(signal, kernel, out.size() - 8 * kLanes, out.data());
  if (n_left > 0 && t > 0)
    return correlate_tile<5>(signal, kernel, out.size() - 5 * kLanes, out.data());
  for (; t + 5 * kLanes <= out.size(); t += 5 * kLanes)
    correlate_tile<5>(signal, kernel, t, out.data());
  for (; t + 2 * kLanes <= out.size(); t += 2 * kLanes)
    correlate_tile<2>(signal, kernel, t, out.data());
  for (; t < out.size() && out.size() >= kLanes; t += kLanes)
    correlate_tile<1>(signal, kernel, std::min(t, out.size() - kLanes), out.data());
  for (; t < out.size(); ++t)
    out[t] = std::inner_product(kernel.begin(), kernel.end(), signal + t, 0.0F);
}

void apply_multiply(Strided a, Strided b, const Product& product) {
  // Twelve sums keep the processor busier than eight, unless the last tile repeats many rows.
  if ((product.n_rows >= 24 || product.n_rows % 6 == 0) && product.n_columns >= 2 * kLanes)
    return multiply_tiles<6, 2>(a, b, product);
  if (product.n_rows >= 4 && product.n_columns >= 2 * kLanes)
    return multiply_tiles<4, 2>(a, b, product);
  if (product.n_columns >= 4 * kLanes) return multiply_tiles<1, 4>(a, b, product);
  if (product.n_columns >= kLanes) return multiply_tiles<1, 1>(a, b, product);
  for (size_t i = 0; i < product.n_rows * product.n_columns; ++i) {
    product.out[i] = 0;
    for (size_t k = 0; k < product.n_terms; ++k) {
      product.out[i] += a.first[i / product.n_columns * a.row_step + k * a.column_step] *
                        b.first[k * b.row_step + i % product.n_columns];
    }
  }
}

void apply_multiply_transposed(Strided a, Strided b, const Product& product) {
  if (product.n_rows >= 4 && product.n_columns >= 2) return dot_tiles<4, 2>(a, b, product);
  if (product.n_rows >= 8) return dot_tiles<8, 1>(a, b, product);
  dot_tiles<1, 1>(a, b, product);
}

// Returns the dot product, or the sum of `a` if `b` is null.
float dot_or_sum(std::span<const float> a, const float* b) {
  constexpr size_t kChains = 4;  // Independent sums hide the latency of each addition.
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

void apply_scale_columns(std::span<const float> in, std::span<const float> means,
                         const float* gains, float* out) {
  const size_t n_columns = means.size();
  if (n_columns < kLanes) {
    for (size_t i = 0; i < in.size(); ++i)
      out[i] = (in[i] - means[i % n_columns]) * gains[i % n_columns];
    return;
  }
  for (size_t first = 0; first < in.size(); first += n_columns) {
    cover<kLanes>(n_columns, [=](size_t c) HWY_ATTR {
      const Vector centred = hn::Sub(hn::LoadU(kTag, &in[first + c]), hn::LoadU(kTag, &means[c]));
      hn::StoreU(hn::Mul(centred, hn::LoadU(kTag, gains + c)), kTag, out + first + c);
    });
  }
}

void apply_add(const float* term, std::span<float> total) {
  size_t i = 0;
  for (; i + kLanes <= total.size(); i += kLanes)
    hn::StoreU(hn::Add(hn::LoadU(kTag, &total[i]), hn::LoadU(kTag, term + i)), kTag, &total[i]);
  for (; i < total.size(); ++i) total[i] += term[i];
}

void apply_elu(std::span<const float> in, std::span<float> out) {
  size_t i = 0;
  for (; i + kLanes <= in.size(); i += kLanes)
    hn::StoreU(elu_of(hn::LoadU(kTag, &in[i])), kTag, &out[i]);
  for (; i < in.size(); ++i) out[i] = in[i] < 0 ? std::expm1(in[i]) : in[i];
}

void apply_elu_backward(std::span<const float> out, const float* gradient, float* result) {
  const Vector one = hn::Set(kTag, 1);
  size_t i = 0;
  for (; i + kLanes <= out.size(); i += kLanes) {
    const Vector slope = hn::Min(hn::Add(hn::LoadU(kTag, &out[i]), one), one);
    hn::StoreU(hn::Mul(hn::LoadU(kTag, gradient + i), slope), kTag, result + i);
  }
  for (; i < out.size(); ++i) result[i] = gradient[i] * std::min(1.0F, out[i] + 1);
}

void apply_transpose(Strided in, size_t n_rows, size_t n_columns, float* out, size_t out_row_step) {
#if HWY_TARGET != HWY_SCALAR
  constexpr size_t kLineFloats = kCacheLineBytes / sizeof(float);
  if (n_rows >= kLineFloats && n_columns >= 4)
    return transpose_bands<kLineFloats>(in, n_rows, n_columns, out, out_row_step);
  if (n_rows >= kLanes && n_columns >= 4)
    return transpose_bands<kLanes>(in, n_rows, n_columns, out, out_row_step);
#endif
  for (size_t i = 0; i < n_rows; ++i) {
    for (size_t j = 0; j < n_columns; ++j)
      out[j * out_row_step + i] = in.first[i * in.row_step + j];
  }
}

}  // namespace ambula::nn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ambula::nn {

HWY_EXPORT(apply_correlate);
HWY_EXPORT(apply_multiply);
HWY_EXPORT(apply_multiply_transposed);
HWY_EXPORT(dot_or_sum);
HWY_EXPORT(apply_scale_columns);
HWY_EXPORT(apply_add);
HWY_EXPORT(apply_elu);
HWY_EXPORT(apply_elu_backward);
HWY_EXPORT(apply_transpose);

void correlate(std::span<const float> signal, std::span<const float> kernel, std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(apply_correlate)(signal.data(), kernel, out);
}

void multiply(Strided a, Strided b, const Product& product) {
  HWY_DYNAMIC_DISPATCH(apply_multiply)(a, b, product);
}

void multiply_transposed(Strided a, Strided b, const Product& product) {
  HWY_DYNAMIC_DISPATCH(apply_multiply_transposed)(a, b, product);
}

float dot(std::span<const float> a, std::span<const float> b) {
  return HWY_DYNAMIC_DISPATCH(dot_or_sum)(a, b.data());
}

float sum(std::span<const float> values) {
  return HWY_DYNAMIC_DISPATCH(dot_or_sum)(values, nullptr);
}

void scale_columns(std::span<const float> in, std::span<const float> means,
                   std::span<const float> gains, std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(apply_scale_columns)(in, means, gains.data(), out.data());
}

void add(std::span<const float> term, std::span<float> total) {
  HWY_DYNAMIC_DISPATCH(apply_add)(term.data(), total);
}

void elu(std::span<const float> in, std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(apply_elu)(in, out);
}

void elu_backward(std::span<const float> out, std::span<const float> gradient,
                  std::span<float> result) {
  HWY_DYNAMIC_DISPATCH(apply_elu_backward)(out.first(result.size()), gradient.data(),
                                           result.data());
}

void transpose(std::span<const float> in, size_t n_columns, std::span<float> out) {
  const size_t n_rows = in.size() / n_columns;
  transpose({in.data(), n_columns}, n_rows, n_columns, out.data(), n_rows);
}

void transpose(Strided in, size_t n_rows, size_t n_columns, float* out, size_t out_row_step) {
  HWY_DYNAMIC_DISPATCH(apply_transpose)(in, n_rows, n_columns, out, out_row_step);
}

}  // namespace ambula::nn
#endif
