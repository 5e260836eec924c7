// With the test as ROS and as the clock. tests/cli/ros_test.py has the real ROS.
#include <gmock/gmock.h>

#include <deque>

#include "ambula/device/h3_device.h"
#include "ambula/device/open_device.h"
#include "ambula/net/ros_node.h"
#include "support/support.h"

namespace ambula {
namespace {

using enum DeviceState;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

struct Wire {
  std::deque<H3State> states;
  std::vector<int> commands;
  std::optional<std::string> trouble;
  bool is_heard = true;
};

struct Ends : RosSubscription<H3State>, RosPublication<H3Command> {
  explicit Ends(Wire& shared) : wire(shared) {}

  bool next(H3State& state, double /*timeout_s*/) override {
    if (wire.states.empty()) return false;
    state = wire.states.front();
    wire.states.pop_front();
    return true;
  }
  std::optional<std::string> trouble() override { return wire.trouble; }
  void publish(const H3Command& command) override { wire.commands.push_back(command.code); }
  bool has_subscribers() const override { return wire.is_heard; }

  Wire& wire;
};

class H3 : public ::testing::Test, public RosNode {
 public:
  std::unique_ptr<RosSubscription<H3State>> h3_states(const std::string&) override {
    return std::make_unique<Ends>(wire);
  }
  std::unique_ptr<RosPublication<H3Command>> advertise_h3_commands(const std::string&) override {
    return std::make_unique<Ends>(wire);
  }
  std::unique_ptr<RosSubscription<NeuroFrame>> frames(const std::string&) override { return {}; }
  std::unique_ptr<RosSubscription<NeuroEvent>> events(const std::string&) override { return {}; }
  std::unique_ptr<RosPublication<NeuroOutput>> advertise_outputs(const std::string&) override {
    return {};
  }
  std::unique_ptr<RosPublication<NeuroEvent>> advertise_events(const std::string&) override {
    return {};
  }

  void SetUp() override {
    wire.states.push_back(usual);
    device = h3_device(*this, {});
    after(0, 0);
  }

  // A poll, when one more state has come.
  DeviceReport after(int status, double time_s, double delay_s = 0) {
    H3State& state = wire.states.emplace_back(usual);
    state.status = status;
    state.stamp_s = 5000 + time_s - delay_s;
    return device->poll(time_s);
  }

  std::vector<int> sent() { return std::exchange(wire.commands, {}); }

  H3State usual{.is_connected = true, .is_in_task_mode = true};
  Wire wire;
  std::unique_ptr<Device> device;
};

TEST_F(H3, RepeatsAWalkUntilSomethingElseStopsItHoweverBriefly) {
  device->send(0, Command::kStart);
  after(0, 0.06);
  after(1, 0.07);
  after(1, 0.12);
  EXPECT_THAT(sent(), ElementsAre(1, 1, 1));
  wire.states.emplace_back(usual).status = 13;
  EXPECT_EQ(after(1, 0.2).state, kStopping);
  EXPECT_EQ(after(1, 0.3).state, kWalking);
  EXPECT_THAT(sent(), IsEmpty());
}

TEST_F(H3, RepeatsStopUntilAStateThatMustHaveKnownOfItStands) {
  device->send(0, Command::kStart);
  device->send(0.01, Command::kStop);
  EXPECT_FALSE(after(0, 0.07).is_current);
  EXPECT_FALSE(after(13, 0.35).is_current);
  EXPECT_TRUE(after(0, 0.45).is_current);
  after(0, 0.55);
  device.reset();
  EXPECT_THAT(sent(), ElementsAre(1, 0, 0, 0));  // Nor does it give a command that it never took.
}

TEST_F(H3, StatesThatCeaseOrComeLateAreNoReplyAndEndTheWalk) {
  device->send(0, Command::kStart);
  EXPECT_FALSE(device->poll(0.29).faults.any());
  sent();
  EXPECT_EQ(device->poll(0.35).faults, Fault::kNoReply);
  EXPECT_EQ(after(1, 0.5, 0.4).faults, Fault::kNoReply);
  EXPECT_FALSE(after(1, 0.6, 0.1).faults.any());
  EXPECT_THAT(sent(), IsEmpty());
}

TEST_F(H3, ClocksMayDriftApart) {
  for (int i = 1; i < 40'000; ++i) ASSERT_FALSE(after(0, 0.1 * i, 0.1 * i * 2e-4).faults.any());
}

TEST_F(H3, WaitsForTheStopWithoutAMasterButCannotBeArmedAgain) {
  device->send(0, Command::kStart);
  wire.trouble = "the ROS master has gone";
  EXPECT_EQ(after(1, 0.1).faults, Fault::kNoReply);
  device->send(0.1, Command::kStop);
  EXPECT_FALSE(after(13, 0.3).faults.any());
  EXPECT_EQ(after(0, 0.5).faults, Fault::kNoReply);
}

TEST_F(H3, EveryStatusButStandingWalkingStoppingAndSteppingIsAFault) {
  for (int status = 0; status < 256; ++status) {
    const bool is_usual = status <= 10 || status == 13 || status == 17 || status == 18;
    EXPECT_EQ(after(status, 0.1).faults.has(Fault::kDeviceFault), !is_usual) << status;
  }
}

TEST_F(H3, NoticesTheWrongLegTheAppAnotherModeAndALostController) {
  device->send(0, Command::kStepLeft);
  EXPECT_FALSE(after(17, 0.1).faults.any());
  EXPECT_EQ(after(18, 0.2).faults, Fault::kWrongReply);
  usual.obeys_app = true;
  EXPECT_EQ(after(0, 0.3).faults, Fault::kDeviceFault);
  usual = {.is_connected = true};
  EXPECT_EQ(after(0, 0.4).faults, Fault::kDeviceFault);
  wire.is_heard = false;
  EXPECT_EQ(after(0, 0.5).faults, Fault::kNoReply);
  EXPECT_THAT(sent(), ElementsAre(24));
}

TEST_F(H3, RefusesOtherWordsAndOtherKinds) {
  Words words;
  words.commands[static_cast<size_t>(Command::kStart)] = "WALK_SPEED_11";
  EXPECT_TRUE(test::refuses([&] { h3_device(*this, words); }, {"WALK_SPEED_10"}));
  EXPECT_TRUE(test::refuses([] { open_device("ros:h3", DeviceKind::kArm); }, {"exoskeleton"}));
}

}  // namespace
}  // namespace ambula
