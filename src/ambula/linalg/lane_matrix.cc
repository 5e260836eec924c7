#include "ambula/linalg/lane_matrix.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/simd_targets.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ambula/linalg/lane_matrix.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "ambula/linalg/log_quadrature.h"

HWY_BEFORE_NAMESPACE();
namespace ambula::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// A narrower processor takes the lanes in several passes. `lane` is the first of a pass.
constexpr hn::CappedTag<float, kMatrixLanes> kTag;
constexpr size_t kLanes = hn::MaxLanes(kTag);
constexpr size_t kTile = LaneMatrix::kTile;
using Vector = decltype(hn::Zero(kTag));
using Tile = std::array<Vector, kTile>;

// One row of a matrix, in the lanes of one pass.
struct Row {
  Row(const LaneMatrix& matrix, size_t i, size_t lane)
      : values(const_cast<float*>(&matrix(i, 0)[lane])) {}

  Vector operator[](size_t j) const { return hn::Load(kTag, values + j * kMatrixLanes); }
  void set(size_t j, Vector value) const { hn::Store(value, kTag, values + j * kMatrixLanes); }

  float* values;
};

using Strip = std::array<Row, kTile>;

Strip strip_at(const LaneMatrix& matrix, size_t i, size_t lane) {
  return {Row(matrix, i, lane), Row(matrix, i + 1, lane), Row(matrix, i + 2, lane)};
}

Tile zero_tile() { return {hn::Zero(kTag), hn::Zero(kTag), hn::Zero(kTag)}; }

// Computes nine dot products of rows. The sums stay in registers throughout.
HWY_INLINE std::array<Tile, kTile> multiply_tile(const Strip& a, const Strip& b, size_t length) {
  std::array<Tile, kTile> sums{zero_tile(), zero_tile(), zero_tile()};
  for (size_t k = 0; k < length; ++k) {
    const Tile right{b[0][k], b[1][k], b[2][k]};
#pragma GCC unroll 3
    for (size_t i = 0; i < kTile; ++i) {
      const Vector left = a[i][k];
#pragma GCC unroll 3
      for (size_t j = 0; j < kTile; ++j) sums[i][j] = hn::MulAdd(left, right[j], sums[i][j]);
    }
  }
  return sums;
}

void multiply_lanes(const LaneMatrix& a, const LaneMatrix& b, bool is_symmetric,
                    LaneMatrix& result) {
  for (size_t lane = 0; lane < kMatrixLanes; lane += kLanes) {
    for (size_t top = 0; top < a.n_rows(); top += kTile) {
      const Strip left = strip_at(a, top, lane);
      const Strip out = strip_at(result, top, lane);
      for (size_t first = 0; first < (is_symmetric ? top + 1 : b.n_rows()); first += kTile) {
        const auto sums = multiply_tile(left, strip_at(b, first, lane), a.n_columns());
        const Strip mirror = strip_at(result, is_symmetric ? first : top, lane);
#pragma GCC unroll 3
        for (size_t i = 0; i < kTile; ++i) {
#pragma GCC unroll 3
          for (size_t j = 0; j < kTile; ++j) {
            out[i].set(first + j, sums[i][j]);
            if (is_symmetric) mirror[j].set(top + i, sums[i][j]);
          }
        }
      }
    }
  }
}

void gather(const LaneSamples& samples, LaneMatrix& rows) {
  const size_t n_channels = rows.n_rows();
#if HWY_TARGET == HWY_AVX2
  // Each half of a vector transposes four lanes by four channels.
  constexpr size_t kSide = 4;
  const hn::Half<decltype(kTag)> half;
  if (n_channels >= kSide) {
    for (size_t next = 0; next < n_channels; next += kSide) {
      const size_t c = std::min(next, n_channels - kSide);
      const std::array out{Row(rows, c, 0), Row(rows, c + 1, 0), Row(rows, c + 2, 0),
                           Row(rows, c + 3, 0)};
      const auto lanes = samples.lanes;
      for (size_t s = 0, n = rows.n_columns(), step = samples.sample_step; s < n; ++s) {
        const auto load = [&](size_t lane) HWY_ATTR {
          return hn::Combine(kTag, hn::LoadU(half, lanes[lane + kSide] + s * step + c),
                             hn::LoadU(half, lanes[lane] + s * step + c));
        };
        const std::array in{load(0), load(1), load(2), load(3)};
        const Vector even_low = hn::InterleaveLower(kTag, in[0], in[2]);
        const Vector even_high = hn::InterleaveUpper(kTag, in[0], in[2]);
        const Vector odd_low = hn::InterleaveLower(kTag, in[1], in[3]);
        const Vector odd_high = hn::InterleaveUpper(kTag, in[1], in[3]);
        out[0].set(s, hn::InterleaveLower(kTag, even_low, odd_low));
        out[1].set(s, hn::InterleaveUpper(kTag, even_low, odd_low));
        out[2].set(s, hn::InterleaveLower(kTag, even_high, odd_high));
        out[3].set(s, hn::InterleaveUpper(kTag, even_high, odd_high));
      }
    }
    return;
  }
#endif
  for (size_t c = 0; c < n_channels; ++c) {
    for (size_t s = 0; s < rows.n_columns(); ++s) {
      for (size_t lane = 0; lane < kMatrixLanes; ++lane)
        rows(c, s)[lane] = samples.lanes[lane][s * samples.sample_step + c];
    }
  }
}

void remove_means(LaneMatrix& rows, size_t lane) {
  const size_t n = rows.n_columns();
  for (size_t top = 0; top < rows.n_rows(); top += kTile) {
    const Strip strip = strip_at(rows, top, lane);
    Tile sums = zero_tile();
    for (size_t s = 0; s < n; ++s) {
#pragma GCC unroll 3
      for (size_t i = 0; i < kTile; ++i) sums[i] += strip[i][s];
    }
    for (size_t i = 0; i < kTile; ++i) {
      const Vector mean = sums[i] / hn::Set(kTag, static_cast<float>(n));
      const Row row = strip[i];
      for (size_t s = 0; s < n; ++s) row.set(s, row[s] - mean);
    }
  }
}

Vector trace_of(const LaneMatrix& square, size_t lane) {
  Vector sum = hn::Zero(kTag);
  for (size_t i = 0; i < square.n_rows(); ++i) sum += Row(square, i, lane)[i];
  return sum;
}

// The matrix becomes factor * itself + shift * I.
void scale_and_shift(Vector factor, Vector shift, LaneMatrix& square, size_t lane) {
  for (size_t i = 0, n = square.n_rows(); i < n; ++i) {
    const Row row(square, i, lane);
    for (size_t j = 0; j < n; ++j) row.set(j, factor * row[j]);
    row.set(i, row[i] + shift);
  }
}

void covariance_lanes(const LaneSamples& samples, float shrinkage, LaneMatrix& centred,
                      LaneMatrix& covariance) {
  gather(samples, centred);
  for (size_t lane = 0; lane < kMatrixLanes; lane += kLanes) remove_means(centred, lane);
  multiply_lanes(centred, centred, /*is_symmetric=*/true, covariance);
  const auto n_samples = static_cast<float>(centred.n_columns());
  const Vector share = hn::Set(kTag, shrinkage / n_samples / static_cast<float>(centred.n_rows()));
  for (size_t lane = 0; lane < kMatrixLanes; lane += kLanes)
    scale_and_shift(hn::Set(kTag, (1 - shrinkage) / n_samples), share * trace_of(covariance, lane),
                    covariance, lane);
}

// Computes H A H in the leading `length` rows and columns, for H = I - v v' with v' v = 2. Only the
// tiles on and below the diagonal are used. `length` is a multiple of kTile, and `p` is work space.
void reflect_block(Row v, size_t length, Row p, LaneMatrix& a, size_t lane) {
  for (size_t top = 0; top < length; top += kTile) {  // p = A v.
    const Strip rows = strip_at(a, top, lane);
    const Tile own{v[top], v[top + 1], v[top + 2]};
    Tile sums = zero_tile();
    for (size_t j = 0; j < top + kTile; ++j) {
      const Tile column{rows[0][j], rows[1][j], rows[2][j]};
      const Vector factor = v[j];
      Vector mirrored = p[j];
#pragma GCC unroll 3
      for (size_t i = 0; i < kTile; ++i) {
        sums[i] = hn::MulAdd(column[i], factor, sums[i]);
        mirrored = hn::MulAdd(column[i], own[i], mirrored);
      }
      p.set(j, mirrored);  // Within the diagonal tile, the next loop overwrites this.
    }
#pragma GCC unroll 3
    for (size_t i = 0; i < kTile; ++i) p.set(top + i, sums[i]);
  }
  Tile along = zero_tile();
  for (size_t j = 0; j < length; j += kTile) {
#pragma GCC unroll 3
    for (size_t i = 0; i < kTile; ++i) along[i] = hn::MulAdd(v[j + i], p[j + i], along[i]);
  }
  const Vector half_along = hn::Set(kTag, 0.5F) * (along[0] + along[1] + along[2]);
  for (size_t j = 0; j < length; ++j) p.set(j, hn::NegMulAdd(half_along, v[j], p[j]));
  for (size_t top = 0; top < length; top += kTile) {  // A -= v p' + p v'.
    const Strip rows = strip_at(a, top, lane);
    const Tile own_v{v[top], v[top + 1], v[top + 2]};
    const Tile own_p{p[top], p[top + 1], p[top + 2]};
    for (size_t j = 0; j < top + kTile; ++j) {
      const Vector v_j = v[j];
      const Vector p_j = p[j];
#pragma GCC unroll 3
      for (size_t i = 0; i < kTile; ++i)
        rows[i].set(j, hn::NegMulAdd(own_v[i], p_j, hn::NegMulAdd(own_p[i], v_j, rows[i][j])));
    }
  }
}

// Computes A H in the rows below that block.
void reflect_rows_below(Row v, size_t length, LaneMatrix& a, size_t lane) {
  for (size_t top = length; top < a.n_rows(); top += kTile) {
    const Strip rows = strip_at(a, top, lane);
    Tile sums = zero_tile();
    for (size_t j = 0; j < length; ++j) {
#pragma GCC unroll 3
      for (size_t i = 0; i < kTile; ++i) sums[i] = hn::MulAdd(rows[i][j], v[j], sums[i]);
    }
    for (size_t j = 0; j < length; ++j) {
      const Vector factor = v[j];
#pragma GCC unroll 3
      for (size_t i = 0; i < kTile; ++i) rows[i].set(j, hn::NegMulAdd(sums[i], factor, rows[i][j]));
    }
  }
}

// Clears each row left of its subdiagonal, from the last row up (Golub and Van Loan 2013, 8.3.1).
// Row m of `reflections` gets the v that cleared row m. The matrix must have a trace of 1.
void make_tridiagonal(LaneMatrix& a, LaneMatrix& reflections, Row work, size_t lane) {
  const Vector negligible = hn::Set(kTag, 1e-24F);
  for (size_t m = a.n_rows() - 1; m >= 2; --m) {
    const Row row(a, m, lane);
    const Row v(reflections, m, lane);
    Vector square = hn::Zero(kTag);
    for (size_t j = 0; j < m; ++j) square = hn::MulAdd(row[j], row[j], square);
    const Vector last = row[m - 1];
    const Vector length = hn::CopySign(hn::Sqrt(square), last);
    const Vector factor = hn::IfThenElseZero(
        square > negligible, hn::Set(kTag, 1) / hn::Sqrt(hn::MulAdd(length, last, square)));
    for (size_t j = 0; j < m; ++j) v.set(j, factor * row[j]);
    v.set(m - 1, factor * (last + length));
    for (size_t j = m; j < LaneMatrix::padded(m); ++j) v.set(j, hn::Zero(kTag));
    reflect_block(v, LaneMatrix::padded(m), work, a, lane);
    row.set(m - 1, hn::Neg(length));
  }
}

// Returns 1 in the lanes in which T - floor I is positive definite, as its pivots show, and else 0.
Vector are_eigenvalues_above(float floor, const LaneMatrix& t, size_t lane) {
  Vector holds = hn::Set(kTag, 1);
  Vector pivot = holds;
  for (size_t i = 0; i < t.n_rows(); ++i) {
    const Row row(t, i, lane);
    const Vector beside = i == 0 ? hn::Zero(kTag) : row[i - 1];
    pivot = row[i] - hn::Set(kTag, floor) - beside * beside / pivot;
    holds = hn::IfThenElseZero(pivot > hn::Zero(kTag), holds);
  }
  return holds;
}

// Replaces the tridiagonal T by its logarithm. With T + s I = L D L' and m the subdiagonal of -L,
// the inverse G has G(i, i) = 1 / D(i) + m(i)^2 G(i + 1, i + 1), and G(j, i) = m(i) G(j, i + 1) for
// i < j. Row i of `work` holds m(i) of every pole, and then G(i, i) of every pole.
void take_tridiagonal_logarithm(LaneMatrix& t, LaneMatrix& work, size_t lane) {
  constexpr size_t kPoles = LogQuadrature::kPoles;
  const LogQuadrature& rule = log_quadrature();
  const size_t n = t.n_rows();
  std::array<Vector, kPoles> g;
  g.fill(hn::Zero(kTag));
  for (size_t i = 0; i < n; ++i) {
    const Row out(work, i, lane);
    const Vector diagonal = Row(t, i, lane)[i];
    const Vector below = i + 1 < n ? Row(t, i + 1, lane)[i] : hn::Zero(kTag);
    for (size_t k = 0; k < kPoles; ++k) {
      const Vector inverse = hn::Set(kTag, 1) / (diagonal + hn::Set(kTag, rule.shifts[k]) - g[k]);
      out.set(k, hn::Neg(below * inverse));
      out.set(kPoles + k, inverse * hn::Set(kTag, -rule.weights[k]));
      g[k] = below * below * inverse;
    }
  }
  // The terms shrink quickly. Adding this keeps them from the subnormal numbers, which are slow.
  const Vector tiny = hn::Set(kTag, 1e-15F);
  for (size_t j = n; j-- > 0;) {
    const Row own(work, j, lane);
    for (size_t k = 0; j + 1 < n && k < kPoles; ++k)
      own.set(kPoles + k,
              hn::MulAdd(own[k] * own[k], Row(work, j + 1, lane)[kPoles + k], own[kPoles + k]));
    const Row row(t, j, lane);
    std::array<Vector, kPoles> terms;
#pragma GCC unroll 12
    for (size_t k = 0; k < kPoles; ++k) terms[k] = own[kPoles + k];
    for (size_t i = j;; --i) {
      Vector sum = terms[0];
#pragma GCC unroll 12
      for (size_t k = 1; k < kPoles; ++k) sum += terms[k];
      row.set(i, sum);
      if (i == 0) break;
      const Row factors(work, i - 1, lane);
#pragma GCC unroll 12
      for (size_t k = 0; k < kPoles; ++k) terms[k] = hn::MulAdd(terms[k], factors[k], tiny);
    }
    row.set(j, row[j] + hn::Set(kTag, rule.constant));
    for (size_t i = j / kTile * kTile; i < j; ++i) Row(t, i, lane).set(j, row[i]);
  }
}

// `vectors` has a row for each of the matrix's and one more, and at least two columns a pole.
std::bitset<kMatrixLanes> logarithm_lanes(LaneMatrix& a, LaneMatrix& reflections,
                                          LaneMatrix& vectors) {
  const size_t n = a.n_rows();
  LaneMatrix::Element traces;
  LaneMatrix::Element holds;
  for (size_t lane = 0; lane < kMatrixLanes; lane += kLanes) {
    const Row work(vectors, n, lane);
    const Vector trace = trace_of(a, lane);
    hn::Store(trace, kTag, &traces[lane]);
    scale_and_shift(hn::Set(kTag, 1) / trace, hn::Zero(kTag), a, lane);
    make_tridiagonal(a, reflections, work, lane);
    hn::Store(are_eigenvalues_above(LaneFunctions::kLeastEigenvalueShare, a, lane), kTag,
              &holds[lane]);
    take_tridiagonal_logarithm(a, vectors, lane);
    for (size_t m = 2; m < n; ++m) {
      reflect_block(Row(reflections, m, lane), LaneMatrix::padded(m), work, a, lane);
      reflect_rows_below(Row(reflections, m, lane), LaneMatrix::padded(m), a, lane);
    }
  }
  std::bitset<kMatrixLanes> valid;
  for (size_t lane = 0; lane < kMatrixLanes; ++lane) {
    valid[lane] = holds[lane] != 0 && traces[lane] > 0;
    const float log_trace = valid[lane] ? std::log(traces[lane]) : 0;
    for (size_t i = 0; i < n; ++i) a(i, i)[lane] += log_trace;
  }
  return valid;
}

void exponential_lanes(LaneMatrix& a, LaneMatrix& sum, LaneMatrix& product) {
  // With a norm of at most a half, the first term that is left out is under 2e-6.
  constexpr int kDegree = 6;
  constexpr float kMaxSquaredNorm = 0.25F;
  constexpr int kMaxSquarings = 16;
  const auto scale_all = [](float factor, float shift, LaneMatrix& square) HWY_ATTR {
    for (size_t lane = 0; lane < kMatrixLanes; lane += kLanes)
      scale_and_shift(hn::Set(kTag, factor), hn::Set(kTag, shift), square, lane);
  };
  LaneMatrix::Element squares{};
  for (size_t i = 0; i < a.n_rows(); ++i) {
    for (size_t j = 0; j < a.n_rows(); ++j) {
      for (size_t lane = 0; lane < kMatrixLanes; ++lane)
        squares[lane] += a(i, j)[lane] * a(i, j)[lane];
    }
  }
  int n_squarings = 0;
  while (n_squarings < kMaxSquarings &&
         std::ldexp(std::ranges::max(squares), -2 * n_squarings) > kMaxSquaredNorm)
    ++n_squarings;
  scale_all(std::ldexp(1.0F, -n_squarings), 0, a);
  sum = a;
  scale_all(1.0F / kDegree, 1, sum);
  for (int power = kDegree - 1; power >= 1; --power) {  // This is Horner's rule.
    multiply_lanes(a, sum, /*is_symmetric=*/true, product);
    scale_all(1.0F / static_cast<float>(power), 1, product);
    std::swap(sum, product);
  }
  for (int i = 0; i < n_squarings; ++i) {
    multiply_lanes(sum, sum, /*is_symmetric=*/true, product);
    std::swap(sum, product);
  }
  a = sum;
}

}  // namespace
}  // namespace ambula::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ambula {

HWY_EXPORT(multiply_lanes);
HWY_EXPORT(covariance_lanes);
HWY_EXPORT(logarithm_lanes);
HWY_EXPORT(exponential_lanes);

void multiply_by_transpose(const LaneMatrix& a, const LaneMatrix& b, bool is_symmetric,
                           LaneMatrix& result) {
  HWY_DYNAMIC_DISPATCH(multiply_lanes)(a, b, is_symmetric, result);
}

void shrunk_covariance(const LaneSamples& samples, float shrinkage, LaneMatrix& centred,
                       LaneMatrix& covariance) {
  HWY_DYNAMIC_DISPATCH(covariance_lanes)(samples, shrinkage, centred, covariance);
}

LaneFunctions::LaneFunctions(size_t size)
    : first_(size, size),
      second_(size, size),
      vectors_(size + 1, std::max(size, 2 * LogQuadrature::kPoles)) {}

std::bitset<kMatrixLanes> LaneFunctions::logarithm(LaneMatrix& symmetric) {
  return HWY_DYNAMIC_DISPATCH(logarithm_lanes)(symmetric, first_, vectors_);
}

void LaneFunctions::exponential(LaneMatrix& symmetric) {
  HWY_DYNAMIC_DISPATCH(exponential_lanes)(symmetric, first_, second_);
}

}  // namespace ambula
#endif
