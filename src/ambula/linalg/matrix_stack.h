// Matrices of one size, stored as an array [matrix][row][column].
#pragma once

#include <span>
#include <string>

#include "ambula/core/tensors.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

Tensor stack(std::span<const Matrix> matrices);

// Fills `matrices`. An InputError unless the array has their number and size.
void unstack(const Tensors& tensors, const std::string& name, std::span<Matrix> matrices);

}  // namespace ambula
