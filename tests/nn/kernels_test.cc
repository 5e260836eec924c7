// Each kernel against its plain twin, on every instruction set and at every kind of remainder.
#include "ambula/nn/kernels.h"

#include <hwy/targets.h>

#include <cmath>

#include "ambula/core/random.h"
#include "support/support.h"

namespace ambula::nn {
namespace {

std::vector<float> noise(size_t size, Random& random) {
  std::vector<float> values(size);
  for (float& value : values) value = static_cast<float>(random.normal());
  return values;
}

double plain_dot(const float* a, size_t a_step, const float* b, size_t b_step, size_t n) {
  double total = 0;
  for (size_t i = 0; i < n; ++i) total += double{a[i * a_step]} * b[i * b_step];
  return total;
}

void compare_with_twins(size_t length, size_t n_terms, Random& random) {
  const double tolerance = 1e-6 * (length + n_terms);
  const std::vector<float> weights = noise(n_terms, random);
  const std::vector<float> signal = noise(length + n_terms - 1, random);
  const std::vector<float> rows = noise(length * n_terms, random);
  std::vector<float> out(length);
  correlate(signal, weights, out);
  for (size_t t = 0; t < length; ++t)
    ASSERT_NEAR(out[t], plain_dot(weights.data(), 1, &signal[t], 1, n_terms), tolerance);
  for (const size_t n_rows : {1, 4, 7, 12, 25}) {
    const std::vector<float> left = noise(n_rows * n_terms, random);
    std::vector<float> product(n_rows * length);
    multiply({left.data(), 1, n_rows}, {rows.data(), length},
             {product.data(), n_rows, length, n_terms});
    for (size_t i = 0; i < product.size(); ++i)
      ASSERT_NEAR(product[i],
                  plain_dot(&left[i / length], n_rows, &rows[i % length], length, n_terms),
                  tolerance);
    multiply_transposed({left.data(), n_terms}, {rows.data(), n_terms},
                        {product.data(), n_rows, length, n_terms});
    for (size_t i = 0; i < product.size(); ++i)
      ASSERT_NEAR(
          product[i],
          plain_dot(&left[i / length * n_terms], 1, &rows[i % length * n_terms], 1, n_terms),
          tolerance);
  }

  const auto values = std::span(signal).first(length);
  const float one = 1;
  ASSERT_NEAR(dot(values, out), plain_dot(values.data(), 1, out.data(), 1, length), 10 * tolerance);
  ASSERT_NEAR(sum(values), plain_dot(values.data(), 1, &one, 0, length), tolerance);
  std::vector<float> total = out;
  add(values, total);
  for (size_t t = 0; t < length; ++t) ASSERT_EQ(total[t], out[t] + values[t]);
  elu(values, out);
  for (size_t t = 0; t < length; ++t)
    ASSERT_NEAR(out[t], values[t] > 0 ? values[t] : std::expm1(values[t]), 1e-6);
}

TEST(Kernels, MatchTheirPlainTwins) {
  for (const int64_t disabled : {int64_t{0}, int64_t{HWY_AVX2}}) {
    hwy::DisableTargets(disabled);
    Random random(1);
    for (const size_t length : {1, 7, 8, 25, 47, 64, 100, 127, 400}) {
      for (const size_t n_terms : {1, 16, 33, 100}) compare_with_twins(length, n_terms, random);
    }
  }
  hwy::DisableTargets(0);
}

TEST(Kernels, EluKeepsNaN) {
  std::vector<float> values(19, NAN);
  elu(values, values);
  for (const float value : values) EXPECT_TRUE(std::isnan(value));
}

TEST(Kernels, TransposeAndTheEluGradientMatchPlainLoops) {
  for (size_t n_rows = 1; n_rows < 35; ++n_rows) {
    for (size_t n_columns = 1; n_columns < 11; ++n_columns) {
      std::vector<float> in(n_rows * n_columns);
      for (size_t i = 0; i < in.size(); ++i) in[i] = std::sin(static_cast<float>(i));
      std::vector<float> turned(in.size());
      std::vector<float> gradient(in.size());
      transpose(in, n_columns, turned);
      elu_backward(in, turned, gradient);
      for (size_t i = 0; i < in.size(); ++i) {
        EXPECT_EQ(turned[i % n_columns * n_rows + i / n_columns], in[i]);
        EXPECT_EQ(gradient[i], turned[i] * (in[i] < 0 ? in[i] + 1 : 1));
      }
    }
  }
}

}  // namespace
}  // namespace ambula::nn
