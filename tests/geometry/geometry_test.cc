#include <algorithm>
#include <cmath>

#include "ambula/core/random.h"
#include "ambula/geometry/covariance.h"
#include "ambula/geometry/csp.h"
#include "ambula/geometry/riemann.h"
#include "fixtures/peer_windows.h"

namespace ambula {
namespace {

using test::all_near;

TEST_F(PeerWindows, OasMeanAndTangentVectorsMatchPyRiemann) {
  const std::vector<Matrix> covariances = shrunk_covariances(examples, shape, 0, 0);
  const Matrix mean = riemannian_mean(covariances);
  EXPECT_TRUE(all_near(mean.values(), peer("mean").values, 1e-5));
  RiemannGeometry geometry(9);
  Matrix vectors(examples.size(), tangent_vector_size(9));
  for (size_t i = 0; i < examples.size(); ++i) {
    EXPECT_TRUE(all_near(covariances[i].values(), std::span(peer("oas").values).subspan(i * 81, 81),
                         1e-10));
    geometry.tangent_vector(inverse_square_root(mean), covariances[i], vectors.row(i));
  }
  EXPECT_TRUE(all_near(vectors.values(), peer("tangent").values, 1e-6));
}

TEST_F(PeerWindows, CspFiltersMatchMne) {
  CovarianceEstimator estimator(shape);
  std::vector<Matrix> by_class[2];
  for (const Example& example : examples) {
    by_class[example.label].push_back(estimator.trace_normalised(example.window, 0));
  }
  Matrix filters = csp_filters(arithmetic_mean(by_class[1]), arithmetic_mean(by_class[0]), 6);
  const Matrix expected = peer_matrix("csp_filters");
  // Signs are arbitrary, and the two differ in the constant that divides a covariance.
  const double ratio = std::abs(expected(0, 0) / filters(0, 0));
  for (size_t f = 0; f < 6; ++f) {
    scale(std::copysign(ratio, dot(filters.row(f), expected.row(f))), filters.row(f));
  }
  EXPECT_TRUE(all_near(filters.values(), expected.values(), 1e-6));
}

Matrix random_matrix(size_t size, Random& random) {
  Matrix matrix(size, size);
  for (double& value : matrix.values()) value = random.normal();
  return matrix;
}

Matrix random_covariance(size_t size, Random& random) {
  const Matrix factor = random_matrix(size, random);
  Matrix covariance = multiply(factor, transposed(factor));
  shrink(0.01, covariance);
  return covariance;
}

double distance(const Matrix& a, const Matrix& b) {
  return std::sqrt(RiemannGeometry(a.n_rows()).squared_distance(inverse_square_root(a), b));
}

TEST(RiemannGeometry, ObeysItsLaws) {
  Random random(1);
  for (size_t size = 1; size <= 20; ++size) {
    SCOPED_TRACE(size);
    const Matrix a = random_covariance(size, random);
    const Matrix b = random_covariance(size, random);
    const Matrix c = random_covariance(size, random);
    const Matrix mixing = random_matrix(size, random);
    const auto mix = [&](const Matrix& matrix) { return congruence(matrix, mixing); };

    EXPECT_NEAR(distance(a, a), 0, 1e-10);
    EXPECT_NEAR(distance(a, b), distance(b, a), 1e-10);
    EXPECT_LE(distance(a, c), distance(a, b) + distance(b, c) + 1e-10);
    EXPECT_NEAR(distance(mix(a), mix(b)), distance(a, b), 1e-6);

    std::vector<double> vector(tangent_vector_size(size));
    RiemannGeometry(size).tangent_vector(inverse_square_root(a), b, vector);
    EXPECT_NEAR(std::sqrt(dot(vector, vector)), distance(a, b), 1e-10);

    const Matrix midpoint = riemannian_mean(std::vector{a, b});
    EXPECT_NEAR(distance(midpoint, a), distance(a, b) / 2, 1e-6);
    EXPECT_NEAR(distance(midpoint, b), distance(a, b) / 2, 1e-6);
    EXPECT_LT(distance(mix(riemannian_mean(std::vector{a, b, c})),
                       riemannian_mean(std::vector{mix(c), mix(a), mix(b)})),
              1e-5);
  }
}

}  // namespace
}  // namespace ambula
