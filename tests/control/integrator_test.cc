#include <gtest/gtest.h>

#include <cmath>

#include "ambula/control/intention.h"
#include "ambula/core/random.h"

namespace ambula {
namespace {

using enum IntegratorKind;

double after(const IntegratorOptions& options, double probability, int n_steps) {
  Integrator integrator(options);
  integrator.reset_to_chance(0.5);
  for (int i = 0; i < n_steps; ++i) integrator.update(probability);
  return integrator.evidence();
}

TEST(Integrator, EachKindFollowsItsFormula) {
  EXPECT_NEAR(after({}, 0.8, 10), 0.8 - 0.3 * std::pow(0.9, 10), 1e-12);
  EXPECT_NEAR(after({.kind = kLinear}, 0.9, 12), 0.6, 1e-12);
  EXPECT_EQ(after({.kind = kMovingMean, .rate_hz = 2}, 0.6, 2), (6 * 0.5 + 2) / 8);
  EXPECT_EQ(after({.kind = kBuffer}, 0.6, 12), 0.25);
  EXPECT_EQ(after({.kind = kBuffer}, 0.6, 48), 1);
  EXPECT_NEAR(after({.kind = kCusum, .bound = 2, .drift = 1}, 0.9, 8), 0.5 + (std::log(9) - 1) / 4,
              1e-12);
  EXPECT_NEAR(after({.kind = kLogOdds, .alpha = 0.5}, 0.9, 1), 0.75, 1e-12);
  EXPECT_EQ(after({.rejection = 0.55}, 0.46, 9), 0.5);
  EXPECT_LT(after({.rejection = 0.55}, 0.44, 9), 0.5);
}

TEST(Integrator, TheDynamicalSystemHoldsRestAgainstAnUnsureDecoder) {
  const IntegratorOptions first{.kind = kDynamic};
  const IntegratorOptions second{.kind = kDynamic, .chi = 2, .phi = 0.5, .omega = 0.25, .psi = 0.6};
  for (const auto& [options, n_steps] : {std::pair{first, 16}, {second, 9}}) {
    EXPECT_LT(after(options, 1, n_steps - 1), 0.9);
    EXPECT_GT(after(options, 1, n_steps), 0.9);
  }
  EXPECT_NEAR(after(first, 0.9, 500), 0.5275, 1e-4);
  EXPECT_NEAR(after(second, 0.9, 500), 0.5996, 1e-4);
}

TEST(Integrator, StaysInRangeAndTreatsBothClassesAlike) {
  Random random(1);
  for (const IntegratorKind kind :
       {kExponential, kLinear, kMovingMean, kDynamic, kCusum, kLogOdds}) {
    std::array pair{Integrator({.kind = kind, .steps = 3}), Integrator({.kind = kind, .steps = 3})};
    for (Integrator& integrator : pair) integrator.reset_to_chance(0.5);
    for (int i = 0; i < 300; ++i) {
      const double p = random.uniform();
      pair[0].update(p);
      pair[1].update(1 - p);
      ASSERT_NEAR(pair[0].evidence(), 0.5, 0.5);
      ASSERT_NEAR(pair[0].evidence() + pair[1].evidence(), 1, 1e-6);
    }
  }
}

TEST(Integrator, CusumForgetsHowLongTheRestWas) {
  const auto after_rest = [](int n_steps) {
    Integrator integrator({.kind = kCusum});
    for (int i = 0; i < n_steps; ++i) integrator.update(0);
    integrator.update(1);
    return integrator.evidence();
  };
  EXPECT_EQ(after_rest(1), 6.0 / 16);
  EXPECT_EQ(after_rest(1000), 6.0 / 16);
}

TEST(Intention, HoldsBetweenItsThresholdsAndStopsOnNaNOrAnArtefact) {
  Intention intention({.alpha = 0}, {.start = 0.7, .stop = 0.4});
  EXPECT_EQ(intention.update(0.7), Command::kStart);
  EXPECT_EQ(intention.update(0.4), Command::kNone);
  EXPECT_EQ(intention.update(0.39), Command::kStop);
  EXPECT_EQ(intention.update(NAN), Command::kStop);
  EXPECT_EQ(intention.update(1, /*has_artefact=*/true), Command::kStop);
}

}  // namespace
}  // namespace ambula
