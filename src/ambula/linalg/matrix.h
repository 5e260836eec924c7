// A plain row-major matrix. Functions that write into a matrix of the right size never allocate.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ambula {

class Matrix {
 public:
  Matrix() = default;
  // All zeros.
  Matrix(size_t n_rows, size_t n_columns);
  // Copies the first n_rows * n_columns values.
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

double dot(std::span<const double> a, std::span<const double> b);

// sum += factor * term.
void add_scaled(double factor, std::span<const double> term, std::span<double> sum);

void scale(double factor, std::span<double> values);

double trace(const Matrix& square);

Matrix transposed(const Matrix& matrix);

// Of one or more matrices of one size.
Matrix arithmetic_mean(std::span<const Matrix> matrices);

}  // namespace ambula
