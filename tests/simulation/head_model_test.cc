#include "ambula/simulation/head_model.h"

#include <gtest/gtest.h>

#include <cmath>

namespace ambula::simulation {
namespace {

TEST(HeadModel, DipolePotentialMatchesTheLegendreSeries) {
  Random random(1);
  for (int i = 0; i < 50; ++i) {
    const double height = random.uniform(0, 0.8);
    const Position at = scatter({}, 1, random);
    const Position moment = scatter({}, 1, random);
    const double tangential = (moment.x * at.x + moment.y * at.y) / std::hypot(at.x, at.y);
    double expected = 0;
    for (unsigned n = 1; n < 120; ++n) {
      expected +=
          (2.0 * n + 1) / n * std::pow(height, n - 1) *
          (n * moment.z * std::legendre(n, at.z) + tangential * std::assoc_legendre(n, 1, at.z));
    }
    EXPECT_NEAR(dipole_potential({0, 0, height}, moment, at), expected, 1e-6);
  }
}

}  // namespace
}  // namespace ambula::simulation
