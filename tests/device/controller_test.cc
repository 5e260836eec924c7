#include "ambula/device/controller.h"

#include <gtest/gtest.h>

#include <cmath>

#include "ambula/core/random.h"
#include "ambula/device/simulated_exoskeleton.h"

namespace ambula {
namespace {

using enum DeviceState;

TEST(SimulatedExoskeleton, TakesTimeToStartAndToStop) {
  SimulatedExoskeleton device({.start_s = 0.5, .stop_s = 1});
  device.send(1, Command::kStart);
  EXPECT_EQ(device.state(1.49), kStanding);
  EXPECT_EQ(device.state(1.5), kWalking);
  device.send(3, Command::kStop);
  EXPECT_EQ(device.state(3.99), kStopping);
  EXPECT_EQ(device.state(4), kStanding);
}

TEST(SimulatedExoskeleton, StopCancelsAStartAndASecondStartIsAFault) {
  SimulatedExoskeleton device;
  device.send(0, Command::kStart);
  device.send(0.1, Command::kStop);
  EXPECT_EQ(device.state(5), kStanding);
  device.send(5, Command::kStart);
  device.send(5.1, Command::kStart);
  EXPECT_EQ(device.state(9), kFault);
}

TEST(Controller, NeverSendsAnIllegalCommandNorWalksOnBadData) {
  size_t n_starts = 0;
  for (uint64_t seed = 0; seed < 300; ++seed) {
    Random random(seed);
    SimulatedExoskeleton device({random.uniform(0, 1), random.uniform(0.01, 2)});
    Controller controller(random.uniform(0, 0.9), {0.7, 0.4}, device);
    double level = 0;
    bool was_bad = false;
    for (int i = 0; i < 500; ++i) {
      if (random.uniform() < 0.1) level = random.uniform();
      const bool is_bad = random.uniform() < (was_bad ? 0.9 : 0.02);
      const double bad_value = random.uniform() < 0.5 ? NAN : 1.5;
      // A START that a bad sample failed to cancel would show as walking here.
      ASSERT_FALSE(was_bad && device.state(i / 16.0) == kWalking) << seed;
      const ControlStep step = controller.decide(i / 16.0, is_bad ? bad_value : level);
      ASSERT_NE(step.device_state, kFault) << seed;
      ASSERT_FALSE(is_bad && (step.device_state == kWalking || step.evidence != 0)) << seed;
      ASSERT_FALSE(step.command == Command::kStart && step.evidence < 0.7) << seed;
      n_starts += step.command == Command::kStart ? 1 : 0;
      was_bad = is_bad;
    }
  }
  EXPECT_GT(n_starts, 500);
}

}  // namespace
}  // namespace ambula
