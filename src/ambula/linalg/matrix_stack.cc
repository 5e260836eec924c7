#include "ambula/linalg/matrix_stack.h"

#include <algorithm>

namespace ambula {
namespace {

std::vector<size_t> stacked_shape(std::span<const Matrix> matrices) {
  return {matrices.size(), matrices[0].n_rows(), matrices[0].n_columns()};
}

}  // namespace

Tensor stack(std::span<const Matrix> matrices) {
  Tensor tensor{stacked_shape(matrices), {}};
  for (const Matrix& matrix : matrices) {
    tensor.values.insert(tensor.values.end(), matrix.values().begin(), matrix.values().end());
  }
  return tensor;
}

void unstack(const Tensors& tensors, const std::string& name, std::span<Matrix> matrices) {
  const double* next = tensors.values(name, stacked_shape(matrices)).data();
  for (Matrix& matrix : matrices) {
    std::copy_n(next, matrix.values().size(), matrix.values().begin());
    next += matrix.values().size();
  }
}

}  // namespace ambula
