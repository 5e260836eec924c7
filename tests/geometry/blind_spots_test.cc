#include "ambula/geometry/blind_spots.h"

#include <cmath>

#include "ambula/core/random.h"
#include "ambula/geometry/riemann.h"
#include "ambula/linalg/product.h"
#include "support/support.h"

namespace ambula {
namespace {

class BlindSpotsTest : public ::testing::Test {
 protected:
  static constexpr size_t kChannels = 6;
  static constexpr size_t kBands = 3;
  static constexpr size_t kSize = tangent_vector_size(kChannels);

  void SetUp() override {
    for (size_t band = 0; band < kBands; ++band) {
      means.push_back(random_covariance());
      whiteners.push_back(inverse_square_root(means.back()));
    }
  }

  Matrix random_covariance() {
    Matrix samples(2 * kChannels, kChannels);
    for (double& value : samples.values()) value = random.normal();
    return multiply(transposed(samples), samples);
  }

  std::vector<double> random_vectors() {
    std::vector<double> vectors(kBands * kSize);
    for (double& value : vectors) value = random.normal();
    return vectors;
  }

  std::vector<double> tangents(std::vector<Matrix> covariances, std::span<const double> gains) {
    std::vector<double> vectors(kBands * kSize);
    for (size_t band = 0; band < kBands; ++band) {
      for (size_t i = 0; i < kChannels; ++i) {
        for (size_t j = 0; j < kChannels; ++j) covariances[band](i, j) *= gains[i] * gains[j];
      }
      RiemannGeometry(kChannels).tangent_vector(whiteners[band], covariances[band],
                                                std::span(vectors).subspan(band * kSize, kSize));
    }
    return vectors;
  }

  Random random{1};
  std::vector<Matrix> means;
  std::vector<Matrix> whiteners;
};

TEST_F(BlindSpotsTest, ACommonGainOfAnySizeLeavesNoTrace) {
  const std::vector covariances{random_covariance(), random_covariance(), random_covariance()};
  std::vector<double> plain = tangents(covariances, std::vector(kChannels, 1.0));
  remove_common_gain(kChannels, plain);
  for (const double gain : {0.01, 0.7, 30.0}) {
    std::vector<double> scaled = tangents(covariances, std::vector(kChannels, gain));
    remove_common_gain(kChannels, scaled);
    EXPECT_TRUE(test::all_near(scaled, plain, 1e-9));
  }
}

// The reference is a finite difference through the matrix logarithm.
TEST_F(BlindSpotsTest, WeightsIgnoreASmallGainOnAnyChannelAndEachAddedDirection) {
  constexpr double kStep = 1e-6;
  BlindSpots blind_spots(whiteners);
  const std::vector<double> eyes = random_vectors();
  blind_spots.add(eyes);
  blind_spots.add(eyes);
  const std::vector<double> before = random_vectors();
  std::vector<double> weights = before;
  blind_spots.remove_from(weights);
  EXPECT_NEAR(dot(weights, eyes), 0, 1e-9);
  for (size_t channel = 0; channel < kChannels; ++channel) {
    std::vector gains(kChannels, 1.0);
    gains[channel] += kStep;
    EXPECT_NEAR(dot(weights, tangents(means, gains)) / kStep, 0, 1e-3);
    EXPECT_GT(std::abs(dot(before, tangents(means, gains))) / kStep, 0.01);
  }
  // Only those directions are lost, and the projection is orthogonal.
  EXPECT_NEAR(dot(weights, before), dot(weights, weights), 1e-9);
  EXPECT_GT(dot(weights, weights), 0.7 * dot(before, before));
}

}  // namespace
}  // namespace ambula
