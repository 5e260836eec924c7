// Stores matrices of one size as a single array [matrix][row][column], for a model's file.
#pragma once

#include <span>
#include <string>

#include "ambula/core/tensors.h"
#include "ambula/linalg/matrix.h"

namespace ambula {

// There must be at least one matrix.
Tensor stack(std::span<const Matrix> matrices);

// Fills `matrices`, which have their size already, from the array `name`. Throws an InputError if
// the array is missing, has another shape or holds a value that is not finite.
void unstack(const Tensors& tensors, const std::string& name, std::span<Matrix> matrices);

}  // namespace ambula
