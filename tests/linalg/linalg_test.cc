#include <hwy/targets.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/random.h"
#include "ambula/linalg/product.h"
#include "ambula/linalg/symmetric_eigen.h"
#include "support/support.h"

namespace ambula {
namespace {

using test::all_near;

Matrix random_matrix(size_t n_rows, size_t n_columns, Random& random) {
  Matrix matrix(n_rows, n_columns);
  for (double& value : matrix.values()) value = random.normal();
  return matrix;
}

Matrix plain_product(const Matrix& a, const Matrix& b) {
  Matrix result(a.n_rows(), b.n_columns());
  for (size_t i = 0; i < a.n_rows(); ++i) {
    for (size_t j = 0; j < b.n_columns(); ++j) {
      for (size_t k = 0; k < b.n_rows(); ++k) result(i, j) += a(i, k) * b(k, j);
    }
  }
  return result;
}

Matrix random_gram(size_t size, size_t rank, Random& random) {
  const Matrix factor = random_matrix(rank, size, random);
  return multiply(transposed(factor), factor);
}

TEST(Product, HasTheBitsOfPlainLoopsOnEveryTarget) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    Random random(1);
    for (size_t size = 1; size <= 35; ++size) {
      const Matrix a = random_matrix(1 + random.below(20), size, random);
      const Matrix b = random_matrix(size, 1 + random.below(20), random);
      EXPECT_EQ(multiply(a, b), plain_product(a, b)) << hwy::TargetName(target) << size;
      Matrix gram = random_matrix(size, size, random);
      symmetric_product(a, a, gram);
      EXPECT_EQ(gram, plain_product(transposed(a), a)) << hwy::TargetName(target) << size;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(QuadraticForms, AreTheDiagonalOfTheWholeProduct) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    Random random(1);
    for (size_t size = 1; size <= 35; ++size) {
      const Matrix rows = random_matrix(size, size, random);
      const Matrix s = random_gram(size, size, random);
      const Matrix whole = plain_product(plain_product(rows, s), transposed(rows));
      std::vector<double> diagonal(size);
      for (size_t i = 0; i < size; ++i) diagonal[i] = whole(i, i);
      EXPECT_TRUE(all_near(QuadraticForms(size).of(rows, s), diagonal, 1e-10)) << size;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(SymmetricEigen, DiagonalisesAtAnySizeRankAndScale) {
  Random random(2);
  for (const size_t size : {1, 2, 3, 8, 27, 64}) {
    for (const size_t rank : {size_t{0}, size / 2, 2 * size}) {
      for (const double unit : {1e-30, 1.0, 1e30}) {
        Matrix s = random_gram(size, rank, random);
        scale(unit, s.values());
        SymmetricEigen eigen(s);
        EXPECT_TRUE(std::ranges::is_sorted(eigen.values()));
        EXPECT_TRUE(all_near(eigen.apply([](double value) { return value; }).values(), s.values(),
                             1e-11 * unit));
        Matrix identity(size, size);
        for (size_t i = 0; i < size; ++i) identity(i, i) = 1;
        EXPECT_TRUE(all_near(multiply(eigen.vectors(), transposed(eigen.vectors())).values(),
                             identity.values(), 1e-13));
        SymmetricEigen quick(size);
        quick.find_values(s);
        EXPECT_TRUE(all_near(quick.values(), eigen.values(), 0));
      }
    }
  }
}

TEST(SymmetricEigen, AllocatesNothingAfterConstruction) {
  Random random(3);
  for (const size_t size : {1, 2, 32, 256}) {
    const Matrix s = random_gram(size, size, random);
    SymmetricEigen eigen(size);
    const auto use = [&] {
      eigen.decompose(s);
      eigen.apply([](double value) { return 2 * value; });
      eigen.find_values(s);
    };
    EXPECT_EQ(test::count_allocations(use), 0) << size;
  }
}

TEST(SymmetricEigen, GivesNaNForAMatrixThatIsNotFinite) {
  Random random(4);
  for (const double bad : {NAN, INFINITY}) {
    Matrix s = random_gram(5, 5, random);
    s(1, 3) = s(3, 1) = bad;
    const SymmetricEigen eigen(s);
    for (const double value : eigen.values()) EXPECT_TRUE(std::isnan(value));
  }
}

TEST(SolveSemidefinite, FindsTheShortestSolution) {
  Random random(5);
  for (const size_t rank : {3, 20}) {
    const Matrix s = random_gram(9, rank, random);
    const Matrix shortest = multiply(random_matrix(2, 9, random), s);  // In the range of S.
    EXPECT_TRUE(
        all_near(solve_semidefinite(s, multiply(shortest, s)).values(), shortest.values(), 1e-9));
  }
}

}  // namespace
}  // namespace ambula
