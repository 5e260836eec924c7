#include "ambula/linalg/symmetric_eigen.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <limits>

namespace ambula {

// SelfAdjointEigenSolver::compute() allocates, so its two stages are run here one by one:
// S = Q T Q' with T tridiagonal, then T = Z diag(values) Z'.
struct SymmetricEigen::Solver {
  explicit Solver(Eigen::Index n)
      : size(n), reduction(n), iteration(n), diagonal(n), off_diagonal(n - 1), work(n) {}

  void solve(const Matrix& symmetric, int wanted, std::span<double> values) {
    const Eigen::Map<const Eigen::MatrixXd> input(symmetric.values().data(), size, size);
    // The iteration's test of convergence expects elements near 1.
    const double unit = std::max(input.cwiseAbs().maxCoeff(), std::numeric_limits<double>::min());
    reduction.compute(input * (1 / unit));
    diagonal = reduction.diagonal();
    off_diagonal = reduction.subDiagonal();
    iteration.computeFromTridiagonal(diagonal, off_diagonal, wanted);
    const bool solved = iteration.info() == Eigen::Success && iteration.eigenvalues().allFinite();
    for (Eigen::Index i = 0; i < size; ++i) {
      values[i] = solved ? unit * iteration.eigenvalues()[i] : NAN;
    }
  }

  // Writes Q' by multiplying out its Householder reflections I - tau v v', the last one first. Each
  // changes only the lower right corner.
  void write_q_transposed(Matrix& rows) {
    std::ranges::fill(rows.values(), 0);
    for (Eigen::Index i = 0; i < size; ++i) rows(i, i) = 1;
    for (Eigen::Index first = size - 1; first > 0; --first) {
      const Eigen::Index length = size - first;
      work.head(length) = reduction.packedMatrix().col(first - 1).tail(length);
      work[0] = 1;
      const std::span<const double> v(work.data(), length);
      // A column that was tridiagonal already is stored as zeros, and was not reflected.
      if (work.segment(1, length - 1).isZero(0)) continue;
      // This tau makes the reflection orthogonal. Eigen's own tau can only be had as a copy on the
      // heap.
      const double tau = 2 / dot(v, v);
      for (Eigen::Index i = first; i < size; ++i) {
        const std::span<double> corner = rows.row(i).subspan(first);
        add_scaled(-tau * dot(v, corner), v, corner);
      }
    }
  }

  Eigen::Index size;
  Eigen::Tridiagonalization<Eigen::MatrixXd> reduction;
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> iteration;
  Eigen::VectorXd diagonal;
  Eigen::VectorXd off_diagonal;
  Eigen::VectorXd work;
};

SymmetricEigen::SymmetricEigen(size_t size)
    : solver_(std::make_unique<Solver>(size)),
      values_(size),
      vectors_(size, size),
      scaled_(size, size),
      result_(size, size) {
  // Eigen allocates some of its vectors on first use, so that use happens here.
  find_values(vectors_);
}

SymmetricEigen::SymmetricEigen(const Matrix& symmetric) : SymmetricEigen(symmetric.n_rows()) {
  decompose(symmetric);
}

SymmetricEigen::~SymmetricEigen() = default;

void SymmetricEigen::decompose(const Matrix& symmetric) {
  solver_->solve(symmetric, Eigen::ComputeEigenvectors, values_);
  solver_->write_q_transposed(scaled_);
  // Eigen stores by column, so this copy is Z', and V = Z' Q'.
  const Eigen::MatrixXd& z = solver_->iteration.eigenvectors();
  std::copy_n(z.data(), z.size(), result_.values().begin());
  multiply(result_, scaled_, vectors_);
}

void SymmetricEigen::find_values(const Matrix& symmetric) {
  solver_->solve(symmetric, Eigen::EigenvaluesOnly, values_);
}

Matrix solve_semidefinite(const Matrix& s, const Matrix& right_sides) {
  SymmetricEigen eigen(s);
  const double noise = eigen.values().back() * s.n_rows() * std::numeric_limits<double>::epsilon();
  return multiply(right_sides,
                  eigen.apply([&](double value) { return value <= noise ? 0 : 1 / value; }));
}

}  // namespace ambula
