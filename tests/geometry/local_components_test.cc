#include "ambula/geometry/local_components.h"

#include <cmath>

#include "ambula/core/random.h"
#include "ambula/linalg/product.h"
#include "support/support.h"

namespace ambula {
namespace {

// Four sources lie under a row of 24 electrodes, and each spreads over a few of them.
TEST(LocalComponents, KeepEachSourceWholeAndLieOverIt) {
  const std::vector<size_t> places{2, 8, 15, 21};
  Matrix patterns(places.size(), 24);
  for (size_t k = 0; k < places.size(); ++k) {
    for (size_t c = 0; c < 24; ++c)
      patterns(k, c) = (1 + 0.1 * k) * std::exp(-std::pow((1.0 * c - places[k]) / 2.5, 2));
  }
  Matrix covariance = multiply(transposed(patterns), patterns);
  for (size_t c = 0; c < 24; ++c) covariance(c, c) += 0.01;

  const auto [filters, anchors] = local_components(covariance, places.size());
  EXPECT_EQ(anchors, places);
  const Matrix overlaps = multiply(filters, transposed(filters));
  const Matrix seen = multiply(patterns, transposed(filters));
  for (size_t k = 0; k < places.size(); ++k) {
    for (size_t l = 0; l < places.size(); ++l) EXPECT_NEAR(overlaps(k, l), k == l, 1e-9);
    const double power = dot(patterns.row(k), patterns.row(k));
    EXPECT_NEAR(dot(seen.row(k), seen.row(k)), power, 1e-9);
    EXPECT_GT(seen(k, k), 0.99 * std::sqrt(power));
  }
}

}  // namespace
}  // namespace ambula
