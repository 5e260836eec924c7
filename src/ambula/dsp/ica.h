#pragma once

#include <span>

#include "ambula/linalg/matrix.h"

namespace ambula {

// Infomax (Bell and Sejnowski 1995) on centred samples [channel][sample]. Gives the unmixing
// matrix, [component][channel], with as many components as the samples have dimensions.
Matrix infomax(const Matrix& samples);

struct EyeProjection {
  Matrix matrix;  // [channel][channel]. It takes the eyes' components out of a frame.
  size_t n_components = 0;
};

// `frames` is [sample][channel and then EOG reference]. A component is the eyes' if, from 1 to
// 30 Hz, its correlation with any reference is at least 0.5.
EyeProjection fit_eye_projection(std::span<const float> frames, size_t n_channels,
                                 size_t n_references, double sampling_rate_hz);

}  // namespace ambula
