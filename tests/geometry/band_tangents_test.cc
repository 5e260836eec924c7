#include "ambula/geometry/band_tangents.h"

#include <hwy/targets.h>

#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/core/random.h"
#include "ambula/linalg/log_quadrature.h"
#include "support/support.h"

namespace ambula {
namespace {

constexpr double kRateHz = 128;
constexpr double kShrinkage = 0.01;

WindowShape shape_of(size_t n_channels, size_t n_bands) {
  return {161, n_bands, std::vector<std::string>(n_channels), 2 * kRateHz};
}

// Mixes sources whose sizes spread as far as those of EEG, and adds an offset.
std::vector<float> draw(const WindowShape& shape, Random& random) {
  Random head(7);
  std::vector<float> window(shape.n_samples * shape.n_columns(), 3);
  for (size_t column = 0; column < shape.n_columns(); ++column) {
    const double size = 20 * std::exp(0.5 * random.normal()) / (1 + column % shape.n_channels());
    const size_t first = column / shape.n_channels() * shape.n_channels();
    const auto pattern = each(shape.channels, [&](const auto&) { return head.normal(); });
    for (size_t s = 0; s < shape.n_samples; ++s) {
      const double source = size * random.normal();
      for (size_t c = 0; c < pattern.size(); ++c)
        window[s * shape.n_columns() + first + c] += static_cast<float>(source * pattern[c]);
    }
  }
  return window;
}

std::vector<Matrix> whiteners_at(Window window, const WindowShape& shape) {
  CovarianceEstimator estimator(shape, kRateHz);
  std::vector<Matrix> whiteners;
  whiteners.reserve(shape.n_bands);
  for (size_t band = 0; band < shape.n_bands; ++band)
    whiteners.push_back(inverse_square_root(estimator.shrunk(window, band, kShrinkage)));
  return whiteners;
}

std::vector<double> plain_vectors(Window window, const WindowShape& shape,
                                  std::span<const Matrix> whiteners, std::span<const double> here) {
  const size_t size = tangent_vector_size(shape.n_channels());
  CovarianceEstimator estimator(shape, kRateHz);
  std::vector<double> vectors(here.size());
  for (size_t band = 0; band < shape.n_bands; ++band) {
    MovingReference reference(whiteners[band]);
    reference.move_to(here.subspan(band * size, size));
    reference.from_here(estimator.shrunk(window, band, kShrinkage),
                        std::span(vectors).subspan(band * size, size));
  }
  return vectors;
}

TEST(LogQuadrature, IsWithinItsBound) {
  const LogQuadrature& rule = log_quadrature();
  for (int i = 0; i <= 1000; ++i) {
    const double x = std::pow(LaneFunctions::kLeastEigenvalueShare, i / 1000.0);
    double value = rule.constant;
    for (size_t k = 0; k < LogQuadrature::kPoles; ++k)
      value -= rule.weights[k] / (x + rule.shifts[k]);
    EXPECT_NEAR(value, std::log(x), 1e-4) << x;
  }
}

void compare_with_twin() {
  Random random(1);
  for (const auto& [n_channels, n_bands] : std::vector<std::pair<size_t, size_t>>{
           {1, 1}, {2, 7}, {3, 8}, {4, 9}, {5, 2}, {10, 7}, {27, 7}, {64, 3}}) {
    const WindowShape shape = shape_of(n_channels, n_bands);
    const std::vector<Matrix> whiteners = whiteners_at(draw(shape, random), shape);
    BandTangents tangents(shape, kRateHz, kShrinkage, whiteners);
    std::vector<double> here(n_bands * tangent_vector_size(n_channels));
    std::vector<double> found = here;
    for (int round = 0; round < 3; ++round) {
      const std::vector<float> window = draw(shape, random);
      tangents.from_here(window, found);
      const std::vector<double> plain = plain_vectors(window, shape, whiteners, here);
      EXPECT_TRUE(test::all_near(found, plain, 1e-3)) << n_channels;
      EXPECT_NE(found, plain) << "The lanes were not used.";
      tangents.from_home(window, here);
      scale(0.5, here);
      tangents.move_to(here);
    }
  }
}

TEST(BandTangents, AgreeWithTheirPlainTwinAtEverySizeAndOnEveryProcessor) {
  for (const int64_t disabled : {int64_t{HWY_AVX2}, int64_t{0}}) {
    hwy::DisableTargets(disabled);
    compare_with_twin();
  }
}

TEST(BandTangents, LeaveExtremeWindowsToTheirTwinAndForgetThem) {
  Random random(2);
  const WindowShape shape = shape_of(10, 7);
  const std::vector<float> usual = draw(shape, random);
  const std::vector<Matrix> whiteners = whiteners_at(draw(shape, random), shape);
  BandTangents tangents(shape, kRateHz, kShrinkage, whiteners);
  std::vector<double> here(7 * tangent_vector_size(10));
  std::vector<double> before = here;
  std::vector<double> found = here;
  tangents.from_home(usual, here);
  tangents.move_to(here);
  tangents.from_here(usual, before);
  for (const float gain : {0.0F, 1e-20F, 1e25F}) {
    const std::vector<float> window = each(usual, [&](float uv) { return gain * uv; });
    tangents.from_here(window, found);
    EXPECT_EQ(found, plain_vectors(window, shape, whiteners, here)) << gain;
    tangents.move_to(here);
    tangents.from_here(usual, found);
    EXPECT_EQ(found, before) << gain;
  }
}

TEST(LaneFunctions, RefuseTheLogarithmOfANearlySingularMatrix) {
  constexpr std::array kSmallest{1.0F, 1e-2F, 1e-4F, 1e-5F, 1e-7F, 0.0F, -1.0F, NAN};
  LaneMatrix matrix(4, 4);
  for (size_t lane = 0; lane < kMatrixLanes; ++lane) {
    for (size_t i = 0; i < 4; ++i) matrix(i, i)[lane] = i == 2 ? kSmallest[lane] : 1;
  }
  EXPECT_EQ(LaneFunctions(4).logarithm(matrix), 0b111);
  EXPECT_NEAR(matrix(2, 2)[2], std::log(1e-4), 2e-4);
}

TEST(MeanWhiteners, AreThoseOfTheRiemannianMean) {
  Random random(3);
  const WindowShape shape = shape_of(10, 2);
  std::vector<std::vector<float>> samples(20);
  for (std::vector<float>& window : samples) window = draw(shape, random);
  const std::vector<Window> windows(samples.begin(), samples.end());
  const std::vector<Matrix> whiteners = mean_whiteners(windows, shape, kRateHz, kShrinkage, 1e-2);
  CovarianceEstimator estimator(shape, kRateHz);
  for (size_t band = 0; band < shape.n_bands; ++band) {
    const Matrix mean = riemannian_mean(
        each(windows, [&](Window window) { return estimator.shrunk(window, band, kShrinkage); }));
    EXPECT_LT(RiemannGeometry(10).squared_distance(whiteners[band], mean), 1e-4);
  }
}

}  // namespace
}  // namespace ambula
