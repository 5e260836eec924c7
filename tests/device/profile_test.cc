// The supervisor, with the delays of a real Rex.
#include <algorithm>

#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/device/device_config.h"
#include "ambula/device/simulated_device.h"
#include "ambula/device/supervised_device.h"
#include "support/support.h"

namespace ambula {
namespace {

std::vector<double> real_delays_s(const std::string& command) {
  std::vector<double> delays_s;
  for (const std::string& row : split(read_file(test::data_path("rex-delays.tsv")), '\n')) {
    const auto [name, delay] = split_once(row, '\t');
    if (name == command) delays_s.push_back(*parse_number(delay));
  }
  return delays_s;
}

// Walks from 0 s and sends STOP at 3 s. Returns when the first fault came, if any did.
std::optional<double> fault_time_s(SimulatedDevice& device, const DeviceConfig& config) {
  SupervisedDevice supervised(
      device, {.max_start_s = config.start_within_s, .max_stop_s = config.stop_within_s});
  supervised.step(0, {.arming = Arming::kArm});
  EXPECT_EQ(supervised.step(0, {Command::kStart}), Command::kStart);
  for (double time_s = 0; !supervised.supervisor().is_still(); time_s += 0.02) {
    supervised.step(time_s, {time_s < 3 ? Command::kNone : Command::kStop});
    if (supervised.supervisor().latched().any()) return time_s;
  }
  return {};
}

TEST(RexProfile, FiveHundredRealStopsGiveNoFaultAndAThirdWouldWithoutIt) {
  SKIP_WITHOUT_DATA();
  const std::vector<double> starts_s = real_delays_s("START");
  const std::vector<double> stops_s = real_delays_s("STOP");
  Random random(1);
  size_t n_faults_without = 0;
  for (int walk = 0; walk < 500; ++walk) {
    SimulatedDevice device(
        {.start_s = starts_s[random.below(starts_s.size())],
         .stop_s = walk == 0 ? std::ranges::max(stops_s) : stops_s[random.below(stops_s.size())]});
    SimulatedDevice twin = device;
    EXPECT_FALSE(fault_time_s(device, load_device_config("rex")));
    n_faults_without += fault_time_s(twin, {}) ? 1 : 0;
  }
  EXPECT_NEAR(n_faults_without / 500.0, 1.0 / 3, 0.06);
}

TEST(RexProfile, ADeviceThatNeverStandsIsStillAFault) {
  SimulatedDevice device({.stop_s = 1e6});
  EXPECT_NEAR(fault_time_s(device, load_device_config("rex")).value_or(0), 3 + 9.5, 0.05);
}

TEST(RexProfile, ItsDrawsAreDistributedAsTheRealStops) {
  SKIP_WITHOUT_DATA();
  std::vector<double> real_s = real_delays_s("STOP");
  std::ranges::sort(real_s);
  std::vector<double> drawn_s;
  for (uint64_t seed = 0; seed < 2000; ++seed) {
    SimulatedDevice device({.profile = device_profile("rex"), .seed = seed});
    device.send(0, Command::kStart);
    device.send(2, Command::kStop);
    double time_s = 2;
    while (!device.is_still(time_s)) time_s += 0.02;
    drawn_s.push_back(time_s - 2);
  }
  std::ranges::sort(drawn_s);
  for (const double share : {0.1, 0.25, 0.5, 0.75, 0.95, 0.99})
    EXPECT_NEAR(drawn_s[share * drawn_s.size()], real_s[share * real_s.size()], 0.3) << share;
}

TEST(DeviceFile, ItsOwnLimitsOverruleItsProfileAndAreBounded) {
  const std::string path = test::scratch_path("slow.toml");
  write_file(path, "stop_within_s = 12\nprofile = 'rex'");
  const DeviceConfig config = load_device_config(path);
  EXPECT_EQ(config.stop_within_s, 12);
  EXPECT_EQ(config.profile, "rex");
  for (const char* text :
       {"stop_within_s = 31", "start_within_s = 0", "stop_within_s = nan", "profile = 'h9'"}) {
    write_file(path, text);
    EXPECT_TRUE(test::refuses([&] { load_device_config(path); }, {"slow.toml", "line 1"})) << text;
  }
}

}  // namespace
}  // namespace ambula
