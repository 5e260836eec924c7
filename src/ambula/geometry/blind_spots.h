// Directions of the tangent space that are no intention. A linear classifier whose weights have no
// part along them does not notice a change that lies along them.
//
// Vectors here are those of BandTangents: one tangent vector for each band, side by side.
#pragma once

#include <span>
#include <vector>

#include "ambula/linalg/matrix.h"

namespace ambula {

// A gain g on every channel adds exactly 2 log g to the diagonal of each band's log(W' C W). This
// subtracts the diagonals' mean, so that the result is the same for any gain. It does not allocate.
void remove_common_gain(size_t n_channels, std::span<double> vectors);

// To first order, a gain on channel c alone moves each band along W e e' W^-1 plus its transpose,
// where e selects that channel and W is the band's symmetric whitener. If the covariances are of
// components with the orthonormal filters P, then P e takes the place of e.
class BlindSpots {
 public:
  // It begins with the direction of each channel's gain. `filters` is [component][channel], or
  // empty without components.
  explicit BlindSpots(std::span<const Matrix> whiteners, const Matrix& filters = {});

  void add(std::vector<double> direction);
  // Leaves the part of `vectors` that is orthogonal to every direction. Any thread may call it.
  void remove_from(std::span<double> vectors) const;

 private:
  void remove_gains_from(std::span<double> vectors) const;

  // For each band, the rows of these are W P e and W^-1 P e, so they are [channel][component].
  std::vector<Matrix> whitened_;
  std::vector<Matrix> coloured_;
  Matrix inverse_gram_;                      // Of the gains' directions, [channel][channel].
  std::vector<std::vector<double>> others_;  // They are orthonormal, and orthogonal to the gains.
};

}  // namespace ambula
