#include "ambula/linalg/matrix.h"

namespace ambula {

Matrix::Matrix(size_t n_rows, size_t n_columns)
    : n_rows_(n_rows), n_columns_(n_columns), values_(n_rows * n_columns) {}

Matrix::Matrix(size_t n_rows, size_t n_columns, std::span<const double> values)
    : n_rows_(n_rows),
      n_columns_(n_columns),
      values_(values.begin(), values.begin() + n_rows * n_columns) {}

double trace(const Matrix& square) {
  double sum = 0;
  for (size_t i = 0; i < square.n_rows(); ++i) sum += square(i, i);
  return sum;
}

Matrix transposed(const Matrix& matrix) {
  Matrix result(matrix.n_columns(), matrix.n_rows());
  for (size_t i = 0; i < matrix.n_rows(); ++i) {
    for (size_t j = 0; j < matrix.n_columns(); ++j) result(j, i) = matrix(i, j);
  }
  return result;
}

Matrix arithmetic_mean(std::span<const Matrix> matrices) {
  Matrix mean(matrices[0].n_rows(), matrices[0].n_columns());
  for (const Matrix& matrix : matrices) add_scaled(1, matrix.values(), mean.values());
  scale(1.0 / matrices.size(), mean.values());
  return mean;
}

}  // namespace ambula
