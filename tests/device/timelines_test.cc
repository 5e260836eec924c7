#include <gtest/gtest.h>

#include "ambula/core/random.h"
#include "ambula/device/simulated_device.h"

namespace ambula {
namespace {

using enum DeviceState;

TEST(SimulatedDevice, TakesTimeToStartAndToStop) {
  SimulatedDevice device({.start_s = 0.5, .stop_s = 1});
  device.send(1, Command::kStart);
  EXPECT_EQ(device.poll(1.49).state, kStanding);
  EXPECT_EQ(device.poll(1.6).state, kWalking);
  device.send(3.5, Command::kStop);
  EXPECT_EQ(device.poll(4.49).state, kStopping);
  EXPECT_EQ(device.poll(4.5).state, kStanding);
  EXPECT_DOUBLE_EQ(*device.position_m(), 0.5);
}

TEST(SimulatedDevice, StopCancelsAStartAndASecondStartIsAFault) {
  SimulatedDevice device;
  device.send(0, Command::kStart);
  device.send(0.1, Command::kStop);
  EXPECT_EQ(device.poll(5).state, kStanding);
  device.send(5, Command::kStart);
  device.send(5.1, Command::kStart);
  EXPECT_EQ(device.poll(9).state, kFault);
}

// Keeps its own account of when moving is allowed, from the inputs alone.
TEST(Supervisor, MovesNothingWhileDisarmedOrFaultedInAHundredThousandTimelines) {
  size_t n_movements = 0;
  size_t n_stops_owed = 0;
  for (uint64_t seed = 0; seed < 100'000; ++seed) {
    Random random(seed);
    const auto kind = static_cast<DeviceKind>(seed % 3);
    const double lie_rate = seed % 2 == 0 ? 0 : 0.05;
    SimulatedDevice device(
        {kind, random.uniform(0, 1), random.uniform(0.01, 2), random.uniform(0.5, 2)});
    Supervisor supervisor({.kind = kind, .max_movement_s = 4});
    bool may_move = false;
    bool is_stopped = true;  // No movement was commanded since the last STOP.
    double time_s = 0;
    for (int step = 0; step < 40; ++step) {
      time_s += random.uniform(0, 0.4);
      const auto maybe_fault = [&] {
        return random.uniform() < 0.02 ? FaultSet(static_cast<Fault>(random.below(kFaultCount)))
                                       : FaultSet();
      };
      const double arming = random.uniform();
      Demand demand{static_cast<Command>(random.below(8)), maybe_fault(), random.uniform() < 0.2,
                    arming < 0.2    ? Arming::kArm
                    : arming < 0.23 ? Arming::kDisarm
                                    : Arming::kKeep};
      demand.is_enabled = random.uniform() < 0.95;
      const DeviceState truth = device.poll(time_s).state;
      const DeviceReport report{
          random.uniform() < lie_rate ? static_cast<DeviceState>(random.below(7)) : truth,
          random.uniform() < 0.9, maybe_fault()};
      const bool must_stand = demand.faults.any() || report.faults.any() ||
                              report.state == kFault || demand.arming == Arming::kDisarm;
      may_move &= !must_stand;

      const Command command = supervisor.update(time_s, demand, report);
      if (is_movement(command)) {
        ASSERT_TRUE(may_move && demand.is_enabled && !demand.has_artefact &&
                    command == demand.request && report.state == kStanding && report.is_current)
            << seed;
        ASSERT_TRUE(lie_rate > 0 || device.accepts(time_s, command)) << seed;
        ++n_movements;
      }
      if (command != Command::kNone) is_stopped = command == Command::kStop;
      if ((must_stand || demand.request == Command::kStop || !demand.is_enabled) &&
          truth != kStanding && lie_rate == 0) {
        ASSERT_TRUE(is_stopped) << seed;
        ++n_stops_owed;
      }
      device.send(time_s, command);
      may_move |= demand.arming == Arming::kArm && !must_stand;
    }
  }
  EXPECT_GT(n_movements, 50'000);
  EXPECT_GT(n_stops_owed, 30'000);
}

}  // namespace
}  // namespace ambula
