// A plain row-major matrix of doubles. Functions that write into a matrix of the right size never
// allocate. Sizes and indices are not checked.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ambula {

class Matrix {
 public:
  Matrix() = default;
  // Every element starts at 0.
  Matrix(size_t n_rows, size_t n_columns);
  // Copies the first n_rows * n_columns values, row by row.
  Matrix(size_t n_rows, size_t n_columns, std::span<const double> values);

  size_t n_rows() const { return n_rows_; }
  size_t n_columns() const { return n_columns_; }

  double& operator()(size_t i, size_t j) { return values_[i * n_columns_ + j]; }
  double operator()(size_t i, size_t j) const { return values_[i * n_columns_ + j]; }

  std::span<double> values() { return values_; }
  std::span<const double> values() const { return values_; }
  std::span<double> row(size_t i) { return values().subspan(i * n_columns_, n_columns_); }
  std::span<const double> row(size_t i) const {
    return values().subspan(i * n_columns_, n_columns_);
  }

  bool operator==(const Matrix&) const = default;

 private:
  size_t n_rows_ = 0;
  size_t n_columns_ = 0;
  std::vector<double> values_;
};

// Returns the sum of a[i] * b[i] over `a`. `b` must be at least as long.
double dot(std::span<const double> a, std::span<const double> b);

// Computes sum[i] += factor * term[i] over `sum`. `term` must be at least as long.
void add_scaled(double factor, std::span<const double> term, std::span<double> sum);

void scale(double factor, std::span<double> values);

double trace(const Matrix& square);

Matrix transposed(const Matrix& matrix);

// Returns the element-wise mean. There must be at least one matrix, and all must have one size.
Matrix arithmetic_mean(std::span<const Matrix> matrices);

}  // namespace ambula
