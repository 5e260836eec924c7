#include "ambula/control/long_rest.h"

#include <gtest/gtest.h>

#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

TEST(LongRest, HasTheMeasuredLogOddsAndTheWindowsMemory) {
  const auto probability = [](double odds) { return 1 / (1 + std::exp(-odds)); };
  const auto measured = each(std::vector{-4.0, -2.0, 0.0}, probability);
  const auto odds = each(long_rest(measured, {.window_s = 2, .rate_hz = 4, .length_s = 36'000}),
                         [](double p) { return std::log(p / (1 - p)); });
  EXPECT_NEAR(mean(odds), -2, 0.1);
  EXPECT_NEAR(variance(odds), 4, 0.15);
  const auto correlation = [&](size_t lag) {
    return covariance(std::span(odds).subspan(lag), std::span(odds).first(odds.size() - lag)) / 4;
  };
  EXPECT_NEAR(correlation(4), 0.8 * 0.5 + 0.2 * std::exp(-0.1), 0.04);
  EXPECT_NEAR(correlation(400), 0, 0.04);
  EXPECT_TRUE(long_rest(std::vector{0.2}, {}).empty());
}

TEST(LongRest, CountsStartsByTheTimeSpentStanding) {
  // It stands for the first two decisions and the last three, and the 0.8 is no new start.
  const std::vector evidence{0.1, 0.7, 0.5, 0.8, 0.3, 0.6, 0.6, 0.9};
  EXPECT_DOUBLE_EQ(starts_per_min(evidence, {.start = 0.7, .stop = 0.4}, 1), 2 * 60.0 / 5);
  EXPECT_EQ(starts_per_min({}, {}, 1), 0);
}

}  // namespace
}  // namespace ambula
