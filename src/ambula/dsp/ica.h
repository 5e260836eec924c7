// Independent component analysis (ICA), and its use to remove eye artefacts.
#pragma once

#include <span>

#include "ambula/linalg/matrix.h"

namespace ambula {

// Runs Infomax (Bell and Sejnowski 1995) on centred samples X, [channel][sample]. Returns the
// unmixing matrix W, [component][channel], so that the sources are W X. There are as many
// components as X has rank, and none if it is all 0. If the iteration has not converged after 60
// steps, the best W so far is returned.
Matrix infomax(const Matrix& samples);

struct EyeProjection {
  // Multiplying a frame by this matrix, [channel][channel], removes the eye components.
  Matrix matrix;
  size_t n_components = 0;  // It removes this many. With none, it is the identity.
};

// `frames` is [sample][n_channels + n_references], with the EOG references last in each frame. They
// are filtered to 1-30 Hz and thinned to at most 8000. A component counts as an eye component if
// its absolute correlation with any reference exceeds 0.5.
EyeProjection fit_eye_projection(std::span<const float> frames, size_t n_channels,
                                 size_t n_references, double sampling_rate_hz);

}  // namespace ambula
