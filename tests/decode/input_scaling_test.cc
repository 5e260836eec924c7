#include "ambula/decode/input_scaling.h"

#include <cmath>

#include "support/support.h"

namespace ambula {
namespace {

constexpr size_t kSamples = 50;

std::vector<float> noise(size_t n_columns, double gain) {
  Random random(n_columns);
  std::vector<float> window(kSamples * n_columns);
  for (size_t i = 0; i < window.size(); ++i)
    window[i] = static_cast<float>(gain * (1 + i % n_columns) * (2 + random.normal()));
  return window;
}

// Three times the training's window has 3 times its deviation, unless it is scaled by itself.
void expect_deviation(size_t n_columns, const InputScalingOptions& options, double wanted) {
  const std::vector<float> trained = noise(n_columns, 1);
  InputScaling scaling({n_columns, kSamples}, options);
  scaling.fit(std::vector<Example>{{trained}});
  std::vector<float> input(trained.size());
  scaling.apply(noise(n_columns, 3), input);
  for (size_t c = 0; c < n_columns; ++c) {
    double mean = 0;
    double mean_square = 0;
    for (size_t t = 0; t < kSamples; ++t) {
      const double value = input[options.keeps_time_first ? t * n_columns + c : c * kSamples + t];
      mean += value / kSamples;
      mean_square += value * value / kSamples;
    }
    ASSERT_NEAR(std::sqrt(mean_square - mean * mean), wanted, 1e-4) << c << " of " << n_columns;
    ASSERT_EQ(std::abs(mean) < 1e-4, options.by_window);
  }
}

TEST(InputScaling, StandardisesEachColumnInEitherOrder) {
  for (const size_t n_columns : {3, 27, 70}) {
    for (const bool keeps_time_first : {false, true}) {
      expect_deviation(n_columns, {false, keeps_time_first}, 3);
      expect_deviation(n_columns, {true, keeps_time_first}, 1);
    }
  }
}

}  // namespace
}  // namespace ambula
