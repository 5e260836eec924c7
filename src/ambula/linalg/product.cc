#include "ambula/linalg/product.h"

#include <algorithm>

#include "ambula/core/simd_targets.h"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ambula/linalg/product.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ambula::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kTileRows = 4;

// The left factor may be read as a transpose: element (i, k) is values[i * i_step + k * k_step].
struct LeftFactor {
  const double* values;
  size_t i_step;
  size_t k_step;
};

void multiply_scalar(LeftFactor a, const Matrix& b, Matrix& result) {
  for (size_t i = 0; i < result.n_rows(); ++i) {
    for (size_t j = 0; j < result.n_columns(); ++j) {
      double sum = 0;
      for (size_t k = 0; k < b.n_rows(); ++k) {
        sum += a.values[i * a.i_step + k * a.k_step] * b(k, j);
      }
      result(i, j) = sum;
    }
  }
}

// Computes four rows by two SIMD vectors of the result, starting at (i, j). The sums stay in
// registers throughout. The rows of B before `first_k` are left out.
void multiply_tile(LeftFactor a, const Matrix& b, size_t i, size_t j, size_t first_k,
                   Matrix& result) {
  const hn::ScalableTag<double> tag;
  const size_t n_lanes = hn::Lanes(tag);
  auto low0 = hn::Zero(tag), low1 = low0, low2 = low0, low3 = low0;
  auto high0 = low0, high1 = low0, high2 = low0, high3 = low0;
  for (size_t k = first_k; k < b.n_rows(); ++k) {
    const double* column = a.values + i * a.i_step + k * a.k_step;
    const auto b_low = hn::LoadU(tag, &b.row(k)[j]);
    const auto b_high = hn::LoadU(tag, &b.row(k)[j + n_lanes]);
    const auto accumulate = [&](size_t row, auto& low, auto& high) HWY_ATTR {
      const auto factor = hn::Set(tag, column[row * a.i_step]);
      low = hn::Add(low, hn::Mul(factor, b_low));
      high = hn::Add(high, hn::Mul(factor, b_high));
    };
    accumulate(0, low0, high0);
    accumulate(1, low1, high1);
    accumulate(2, low2, high2);
    accumulate(3, low3, high3);
  }
  const auto store = [&](size_t row, const auto& low, const auto& high) HWY_ATTR {
    hn::StoreU(low, tag, &result(i + row, j));
    hn::StoreU(high, tag, &result(i + row, j + n_lanes));
  };
  store(0, low0, high0);
  store(1, low1, high1);
  store(2, low2, high2);
  store(3, low3, high3);
}

enum class Shortcut { kNone, kUpperResultOnly, kRightIsLowerTriangular };

void multiply_in_tiles(LeftFactor a, const Matrix& b, Shortcut shortcut, Matrix& result) {
  const size_t tile_columns = 2 * hn::Lanes(hn::ScalableTag<double>());
  const size_t n_rows = result.n_rows();
  const size_t n_columns = result.n_columns();
  if (n_rows < kTileRows || n_columns < tile_columns) return multiply_scalar(a, b, result);
  for (size_t j = 0; j < n_columns; j += tile_columns) {
    const size_t end_row =
        shortcut == Shortcut::kUpperResultOnly ? std::min(n_rows, j + tile_columns) : n_rows;
    // A tile that would cross an edge moves back, and writes some elements a second time.
    const size_t column = std::min(j, n_columns - tile_columns);
    const size_t first_k = shortcut == Shortcut::kRightIsLowerTriangular ? column : 0;
    for (size_t i = 0; i < end_row; i += kTileRows)
      multiply_tile(a, b, std::min(i, n_rows - kTileRows), column, first_k, result);
  }
}

void full_product(const Matrix& a, const Matrix& b, Matrix& result) {
  multiply_in_tiles({a.values().data(), a.n_columns(), 1}, b, Shortcut::kNone, result);
}

void product_with_lower(const Matrix& a, const Matrix& lower, Matrix& result) {
  multiply_in_tiles({a.values().data(), a.n_columns(), 1}, lower, Shortcut::kRightIsLowerTriangular,
                    result);
}

void upper_product(const Matrix& a, const Matrix& b, Matrix& result) {
  multiply_in_tiles({a.values().data(), 1, a.n_columns()}, b, Shortcut::kUpperResultOnly, result);
}

}  // namespace
}  // namespace ambula::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ambula {

HWY_EXPORT(full_product);
HWY_EXPORT(product_with_lower);
HWY_EXPORT(upper_product);

void multiply(const Matrix& a, const Matrix& b, Matrix& result) {
  HWY_DYNAMIC_DISPATCH(full_product)(a, b, result);
}

Matrix multiply(const Matrix& a, const Matrix& b) {
  Matrix result(a.n_rows(), b.n_columns());
  multiply(a, b, result);
  return result;
}

void symmetric_product(const Matrix& a, const Matrix& b, Matrix& result) {
  HWY_DYNAMIC_DISPATCH(upper_product)(a, b, result);
  for (size_t i = 0; i < result.n_rows(); ++i) {
    for (size_t j = 0; j < i; ++j) result(i, j) = result(j, i);
  }
}

Matrix congruence(const Matrix& s, const Matrix& w) {
  Matrix result(w.n_columns(), w.n_columns());
  symmetric_product(w, multiply(s, w), result);
  return result;
}

QuadraticForms::QuadraticForms(size_t size)
    : folded_(size, size), product_(size, size), values_(size) {}

std::span<const double> QuadraticForms::of(const Matrix& rows, const Matrix& symmetric) {
  // Adding the upper triangle onto the lower one changes no v' S v, and halves the product.
  for (size_t i = 0; i < values_.size(); ++i) {
    for (size_t j = 0; j < i; ++j) folded_(i, j) = 2 * symmetric(i, j);
    folded_(i, i) = symmetric(i, i);
  }
  HWY_DYNAMIC_DISPATCH(product_with_lower)(rows, folded_, product_);
  for (size_t i = 0; i < values_.size(); ++i) values_[i] = dot(product_.row(i), rows.row(i));
  return values_;
}

}  // namespace ambula
#endif
