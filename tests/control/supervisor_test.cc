#include "ambula/control/supervisor.h"

#include <gtest/gtest.h>

#include <cmath>

#include "ambula/control/integrator.h"

namespace ambula {
namespace {

using enum DeviceState;

TEST(Supervisor, StartsOnceWhileTheDeviceGetsGoing) {
  Supervisor supervisor;
  EXPECT_EQ(supervisor.update({kStanding, Intent::kHold, true}), Command::kNone);
  EXPECT_EQ(supervisor.update({kStanding, Intent::kMove, true}), Command::kStart);
  EXPECT_EQ(supervisor.update({kStanding, Intent::kMove, true}), Command::kNone);
  EXPECT_EQ(supervisor.update({kWalking, Intent::kHold, true}), Command::kNone);
  EXPECT_EQ(supervisor.update({kWalking, Intent::kStand, true}), Command::kStop);
  EXPECT_EQ(supervisor.update({kStopping, Intent::kMove, true}), Command::kNone);
  EXPECT_EQ(supervisor.update({kStanding, Intent::kMove, true}), Command::kStart);
}

TEST(Supervisor, InvalidSignalCancelsAStartThatIsUnderWay) {
  Supervisor supervisor;
  EXPECT_EQ(supervisor.update({kStanding, Intent::kMove, true}), Command::kStart);
  EXPECT_EQ(supervisor.update({kStanding, Intent::kMove, false}), Command::kStop);
  EXPECT_EQ(supervisor.update({kStanding, Intent::kMove, false}), Command::kNone);
}

TEST(Supervisor, RepeatsStopUntilTheDeviceObeys) {
  Supervisor supervisor;
  EXPECT_EQ(supervisor.update({kWalking, Intent::kStand, true}), Command::kStop);
  EXPECT_EQ(supervisor.update({kWalking, Intent::kMove, true}), Command::kStop);
  EXPECT_EQ(supervisor.update({kFault, Intent::kMove, true}), Command::kStop);
}

TEST(Policy, HoldsBetweenTheThresholdsAndStandsOnNaN) {
  const Thresholds thresholds{.start = 0.7, .stop = 0.4};
  EXPECT_EQ(start_stop_intent(0.7, thresholds), Intent::kMove);
  EXPECT_EQ(start_stop_intent(0.4, thresholds), Intent::kHold);
  EXPECT_EQ(start_stop_intent(0.39, thresholds), Intent::kStand);
  EXPECT_EQ(start_stop_intent(NAN, thresholds), Intent::kStand);
}

TEST(ExponentialIntegrator, FollowsTheClosedForm) {
  ExponentialIntegrator integrator(0.9);
  for (int i = 0; i < 10; ++i) integrator.update(0.8);
  EXPECT_NEAR(integrator.evidence(), 0.8 * (1 - std::pow(0.9, 10)), 1e-12);
}

}  // namespace
}  // namespace ambula
