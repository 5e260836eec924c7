#include "ambula/geometry/riemann.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <vector>

#include "ambula/core/error.h"
#include "ambula/core/index_ranges.h"

namespace ambula {
namespace {

constexpr int kMaxMeanSteps = 200;

// Returns the direction of steepest descent towards the mean. Its length bounds the distance that
// is left.
Matrix mean_log_map(const Matrix& whitener, std::span<const Matrix> matrices) {
  const size_t size = whitener.n_rows();
  std::vector<Matrix> sums(kRangeCount, Matrix(size, size));
  for_each_range(matrices.size(), [&](IndexRange range) {
    RiemannGeometry geometry(size);
    for (size_t i = range.begin; i < range.end; ++i) {
      add_scaled(1, geometry.log_map(whitener, matrices[i]).values(), sums[range.index].values());
    }
  });
  Matrix mean(size, size);
  for (const Matrix& sum : sums) add_scaled(1.0 / matrices.size(), sum.values(), mean.values());
  return mean;
}

// Returns the step length of Barzilai and Borwein (1988), the inverse of the curvature along the
// last step. The curvature of this cost is never under 1, so the step is at most 1.
double next_step(double step, const Matrix& last_direction, const Matrix& direction) {
  Matrix change = last_direction;
  add_scaled(-1, direction.values(), change.values());
  const double estimate =
      step * dot(last_direction.values(), change.values()) / dot(change.values(), change.values());
  return estimate > 0 ? std::min(estimate, 1.0) : step / 2;
}

}  // namespace

Matrix inverse_square_root(const Matrix& reference) {
  return SymmetricEigen(reference).apply([](double value) { return 1 / std::sqrt(value); });
}

RiemannGeometry::RiemannGeometry(size_t size)
    : half_whitened_(size, size), whitened_(size, size), eigen_(size) {}

const Matrix& RiemannGeometry::whiten(const Matrix& whitener, const Matrix& c) {
  multiply(c, whitener, half_whitened_);
  symmetric_product(whitener, half_whitened_, whitened_);
  return whitened_;
}

double RiemannGeometry::log_of(double eigenvalue) const {
  // An eigenvalue this small is rounding noise and may be negative, so it is raised to this floor.
  const double noise = eigen_.values().back() * std::numeric_limits<double>::epsilon();
  return std::log(std::max(eigenvalue, noise));
}

double RiemannGeometry::squared_distance(const Matrix& whitener, const Matrix& c) {
  eigen_.find_values(whiten(whitener, c));
  double sum = 0;
  for (const double value : eigen_.values()) sum += std::pow(log_of(value), 2);
  return sum;
}

const Matrix& RiemannGeometry::log_map(const Matrix& whitener, const Matrix& c) {
  eigen_.decompose(whiten(whitener, c));
  return eigen_.apply([this](double value) { return log_of(value); });
}

void RiemannGeometry::tangent_vector(const Matrix& whitener, const Matrix& c,
                                     std::span<double> vector) {
  to_vector(log_map(whitener, c), vector);
}

void to_vector(const Matrix& symmetric, std::span<double> vector) {
  size_t next = 0;
  for (size_t i = 0; i < symmetric.n_rows(); ++i) {
    vector[next++] = symmetric(i, i);
    for (size_t j = i + 1; j < symmetric.n_rows(); ++j)
      vector[next++] = std::numbers::sqrt2 * symmetric(i, j);
  }
}

void from_vector(std::span<const double> vector, Matrix& symmetric) {
  size_t next = 0;
  for (size_t i = 0; i < symmetric.n_rows(); ++i) {
    symmetric(i, i) = vector[next++];
    for (size_t j = i + 1; j < symmetric.n_rows(); ++j)
      symmetric(i, j) = symmetric(j, i) = vector[next++] / std::numbers::sqrt2;
  }
}

Matrix riemannian_mean(std::span<const Matrix> matrices, double tolerance) {
  // The estimate M is held as a W with W' M W = I. Moving W along the geodesic carries its axes
  // along too, so that the directions of successive steps can be compared.
  Matrix whitener = inverse_square_root(arithmetic_mean(matrices));
  Matrix direction = mean_log_map(whitener, matrices);
  double step = 1;
  for (int n_steps = 0; n_steps < kMaxMeanSteps; ++n_steps) {
    if (std::sqrt(dot(direction.values(), direction.values())) < tolerance) {
      SymmetricEigen inverse(multiply(whitener, transposed(whitener)));
      return inverse.apply([](double value) { return 1 / value; });
    }
    SymmetricEigen eigen(direction);
    whitener =
        multiply(whitener, eigen.apply([&](double value) { return std::exp(-step * value / 2); }));
    const Matrix last_direction = std::exchange(direction, mean_log_map(whitener, matrices));
    step = next_step(step, last_direction, direction);
  }
  fail("the covariances are too near to singular to have a mean; raise the decoder's shrinkage");
}

}  // namespace ambula
