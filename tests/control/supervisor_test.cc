#include "ambula/control/supervisor.h"

#include <gtest/gtest.h>

namespace ambula {
namespace {

using enum DeviceState;
using enum Command;

Supervisor armed(const SupervisorOptions& options = {}) {
  Supervisor supervisor(options);
  supervisor.update(0, {.arming = Arming::kArm}, {kStanding});
  return supervisor;
}

Supervisor walking() {
  Supervisor supervisor = armed();
  supervisor.update(0, {kStart}, {kStanding});
  supervisor.update(0, {}, {kWalking});
  return supervisor;
}

TEST(Supervisor, MovesNothingUntilItIsArmedNorInThatSameUpdate) {
  Supervisor supervisor;
  EXPECT_EQ(supervisor.update(0, {kStart}, {kStanding}), kNone);
  EXPECT_EQ(supervisor.update(1, {.request = kStart, .arming = Arming::kArm}, {kStanding}), kNone);
  EXPECT_EQ(supervisor.update(2, {kStart}, {kStanding}), kStart);
}

TEST(Supervisor, StartsOnceAndRepeatsStopUntilTheDeviceObeys) {
  Supervisor supervisor = armed();
  EXPECT_EQ(supervisor.update(1, {kStart}, {kStanding}), kStart);
  EXPECT_EQ(supervisor.update(2, {kStart}, {kStanding}), kNone);
  EXPECT_EQ(supervisor.update(3, {kStart}, {kWalking}), kNone);
  EXPECT_EQ(supervisor.update(4, {kStop}, {kWalking}), kStop);
  EXPECT_EQ(supervisor.update(5, {kStart}, {kWalking}), kStop);
  EXPECT_EQ(supervisor.update(6, {kStart}, {kStopping}), kNone);
  EXPECT_EQ(supervisor.update(7, {kStart}, {kStanding}), kStart);
  EXPECT_FALSE(supervisor.latched().any());
}

TEST(Supervisor, TrustsNoReportFromBeforeItsStop) {
  Supervisor supervisor = armed();
  supervisor.update(1, {kStart}, {kStanding});
  EXPECT_EQ(supervisor.update(1.01, {kStop}, {kStanding, false}), kStop);
  EXPECT_EQ(supervisor.update(1.02, {kStart}, {kStanding, false}), kNone);
  EXPECT_EQ(supervisor.update(1.03, {kStart}, {kWalking, false}), kNone);
  EXPECT_FALSE(supervisor.latched().any());
}

TEST(Supervisor, EveryFaultStopsAndLatchesUntilItIsGoneAndTheOperatorArms) {
  for (size_t i = 0; i < kFaultCount; ++i) {
    const auto fault = static_cast<Fault>(i);
    Supervisor supervisor = walking();
    EXPECT_EQ(supervisor.update(1, {.faults = fault, .has_artefact = true}, {kWalking}), kStop);
    supervisor.update(2, {.arming = Arming::kArm}, {kStopping});
    supervisor.update(3, {.faults = fault, .arming = Arming::kArm}, {kStanding});
    EXPECT_EQ(supervisor.update(4, {kStart}, {kStanding}), kNone);
    EXPECT_EQ(supervisor.latched(), fault);
    supervisor.update(5, {.arming = Arming::kArm}, {kStanding});
    EXPECT_EQ(supervisor.update(6, {kStart}, {kStanding}), kStart) << to_string(fault);
  }
}

TEST(Supervisor, AnArtefactBlocksAStartAndNeverAStop) {
  EXPECT_EQ(armed().update(1, {.request = kStart, .has_artefact = true}, {kStanding}), kNone);
  EXPECT_EQ(walking().update(1, {.request = kStop, .has_artefact = true}, {kWalking}), kStop);
}

TEST(Supervisor, FindsWhatTheDeviceDoesWrong) {
  const auto fault_after = [](Supervisor supervisor, double time_s, DeviceState state) {
    EXPECT_EQ(supervisor.update(time_s, {}, {state}), kStop);
    return supervisor.latched();
  };
  Supervisor starting = armed();
  starting.update(0, {kStart}, {kStanding});
  Supervisor stopping = walking();
  stopping.update(0, {kStop}, {kWalking});
  EXPECT_EQ(fault_after(armed(), 1, kWalking), Fault::kUncommanded);
  EXPECT_EQ(fault_after(walking(), 1, kStanding), Fault::kUncommanded);
  EXPECT_EQ(fault_after(walking(), 1, kTurning), Fault::kWrongReply);
  EXPECT_EQ(fault_after(walking(), 1, kFault), Fault::kDeviceFault);
  EXPECT_EQ(fault_after(walking(), 121, kWalking), Fault::kWalkTooLong);
  EXPECT_EQ(fault_after(starting, 3.1, kStanding), Fault::kNotObeyed);
  EXPECT_EQ(fault_after(stopping, 5.1, kStopping), Fault::kNotObeyed);
}

TEST(Supervisor, SendsEachKindOfDeviceOnlyItsOwnCommands) {
  const auto sent = [](DeviceKind kind) {
    std::vector<Command> commands;
    for (const Command request : {kStart, kStepLeft, kStepRight, kTurnLeft, kTurnRight, kAssist}) {
      if (armed({kind}).update(1, {request}, {kStanding}) == request) commands.push_back(request);
    }
    return commands;
  };
  EXPECT_EQ(sent(DeviceKind::kExoskeleton), (std::vector{kStart, kStepLeft, kStepRight}));
  EXPECT_EQ(sent(DeviceKind::kWheelchair), (std::vector{kStart, kTurnLeft, kTurnRight}));
  EXPECT_EQ(sent(DeviceKind::kArm), (std::vector{kAssist}));
}

}  // namespace
}  // namespace ambula
