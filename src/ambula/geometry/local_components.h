// Reduces a large cap to a few components, each of which still belongs to one place on the scalp.
#pragma once

#include <vector>

#include "ambula/linalg/matrix.h"

namespace ambula {

struct LocalComponents {
  Matrix filters;               // [component][channel]. Its rows are orthonormal.
  std::vector<size_t> anchors;  // Each component is centred on this channel. They are ascending.
};

// The components span the first principal components of `covariance`. Within that span they are
// turned to lie as near as they can to single channels, which pivoting chooses (the selected
// columns of Damle, Lin and Ying 2015).
LocalComponents local_components(const Matrix& covariance, size_t n_components);

}  // namespace ambula
