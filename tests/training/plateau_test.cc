#include "ambula/training/plateau.h"

#include <gtest/gtest.h>

namespace ambula {
namespace {

EvidenceCourse level(double before, double imagery, double after) {
  return {std::vector(4, before), std::vector(4, imagery), std::vector(4, after)};
}

TEST(Plateau, IsTheHighestLevelStretchOrElseTheMean) {
  EXPECT_DOUBLE_EQ(plateau(std::vector{0.1, 0.1, 0.1, 0.9, 0.48, 0.5, 0.52, 1.0, 1.0}), 0.5);
  EXPECT_DOUBLE_EQ(plateau(std::vector{0.0, 0.2, 0.4}), 0.2);
}

TEST(Plateau, ThresholdsAreMidwayWithoutOutliersAndWithinTheirBounds) {
  std::vector standing(5, level(0.2, 1, 0.9));
  standing.push_back(level(0, 0.1, 0));
  const Thresholds midway =
      plateau_thresholds(standing, std::vector{level(0.5, 0.8, 0), level(0.5, 0.8, 0.2)});
  EXPECT_DOUBLE_EQ(midway.start, 0.6);
  EXPECT_DOUBLE_EQ(midway.stop, 0.45);
  EXPECT_DOUBLE_EQ(plateau_thresholds(standing, std::vector{level(0, 0.5, 0)}).start, 0.5);
  EXPECT_DOUBLE_EQ(
      plateau_thresholds(std::vector{level(0.7, 0.5, 0)}, std::vector{level(0, 0.3, 0.9)}).start,
      0.7);
  EXPECT_DOUBLE_EQ(
      plateau_thresholds(std::vector{level(0.7, 0.5, 0)}, std::vector{level(0, 0.3, 0.9)}).stop,
      0.3);
}

}  // namespace
}  // namespace ambula
