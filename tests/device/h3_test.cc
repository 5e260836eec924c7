// With the test as ROS and as the clock. tests/cli/ros_test.py has the real ROS.
#include <gmock/gmock.h>

#include <cmath>
#include <deque>

#include "ambula/device/h3_device.h"
#include "ambula/device/open_device.h"
#include "ambula/device/supervised_device.h"
#include "ambula/net/ros_node.h"
#include "device/h3_driver.h"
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
  bool has_rival = false;
  std::optional<double> timeout_s = 0.25;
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
  bool has_rival() const override { return wire.has_rival; }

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

  std::optional<double> number_parameter(const std::string& name) override {
    return name == "/h3/task_controller/command_timeout" ? wire.timeout_s : std::nullopt;
  }

  void connect() {
    wire.states.push_back(usual);
    device = h3_device(*this, {});
  }

  void SetUp() override {
    connect();
    after(0, 0);
    sent();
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

TEST_F(H3, RefusesATimeOutThatIsLongMissingOrTooShortAndSendsNothing) {
  const auto refuses = [&](std::optional<double> timeout_s, std::string_view cause) {
    wire.timeout_s = timeout_s;
    return test::refuses([&] { connect(); }, {cause, "h3_task_controller.yaml", "0.1 and 0.5"});
  };
  EXPECT_TRUE(refuses(3, "up to 6 s"));
  EXPECT_TRUE(refuses(0.6, "up to 1.2 s"));
  EXPECT_TRUE(refuses({}, "not set"));
  EXPECT_TRUE(refuses(0.05, "between two of its commands"));
  EXPECT_TRUE(refuses(NAN, "is nan"));
  EXPECT_THAT(sent(), IsEmpty());
  for (const double timeout_s : {0.1, 0.5}) {
    wire.timeout_s = timeout_s;
    EXPECT_NO_THROW(connect());
  }
}

TEST_F(H3, RefusesAnotherPublisherAndSendsNothing) {
  wire.has_rival = true;
  EXPECT_TRUE(test::refuses([&] { connect(); }, {"another node publishes", "rqt_h3"}));
  EXPECT_THAT(sent(), IsEmpty());
}

// The supervisor at one end, and the driver at the other.
class DrivenH3 : public H3 {
 public:
  void SetUp() override {
    connect();
    supervised.emplace(*device, SupervisorOptions{});
    pass(0.1);
    ask({.arming = Arming::kArm});
  }

  void ask(const Demand& demand) { supervised->step(time_s, demand); }

  void pass(double duration_s, bool is_ambula_frozen = false) {
    for (const double end_s = time_s + duration_s; time_s < end_s;) {
      time_s += test::H3Driver::kCycleS;
      // Either publisher's message may be the later one in a cycle.
      const bool is_panel_last = ++n_cycles % 3 != 0;
      if (panel_button && !is_panel_last) driver.report_signal(*panel_button);
      for (const int command : sent()) driver.report_signal(command);
      if (panel_button && is_panel_last) driver.report_signal(*panel_button);
      driver.cycle(time_s);
      H3State& state = wire.states.emplace_back(usual);
      state.status = driver.status;
      state.obeys_app = driver.obeys_app();
      if (!is_ambula_frozen) ask({});
    }
  }

  void move(Command command) {
    ask({.request = command});
    pass(1);
  }

  FaultSet latched() const { return supervised->supervisor().latched(); }

  test::H3Driver driver;
  std::optional<SupervisedDevice> supervised;
  std::optional<int> panel_button;
  double time_s = 0;
  int n_cycles = 0;
};

TEST_F(DrivenH3, TheLegsTakeTurnsUntilAWalkBringsTheFeetTogether) {
  using enum Command;
  for (const Command command :
       {kStepLeft, kStepLeft, kStepLeft, kStepRight, kStepRight, kStart, kStop, kStepLeft})
    move(command);
  EXPECT_THAT(driver.forwarded, ElementsAre(51, 24, 23, 24, 23, 24, 1, 0, 24));
  EXPECT_FALSE(latched().any());
}

TEST_F(DrivenH3, NamesTheStepThatItCannotTakeNext) {
  using enum Command;
  EXPECT_EQ(supervised->report().barred_step, kNone);
  for (const Command step : {kStepRight, kStepLeft}) {
    move(step);
    EXPECT_EQ(supervised->report().barred_step, step);
  }
  move(kStart);
  EXPECT_EQ(supervised->report().barred_step, kNone);
}

TEST_F(DrivenH3, AFirstStepIsNotTakenForARepeatOfAnEarlierProgramsLast) {
  move(Command::kStepLeft);
  SetUp();
  driver.forwarded.clear();
  move(Command::kStepLeft);
  EXPECT_THAT(driver.forwarded, ElementsAre(24));
}

TEST_F(DrivenH3, AWalkThatBeginsAfterAStopIsStoppedToo) {
  move(Command::kStart);
  move(Command::kStop);
  driver.status = 1;
  pass(0.1);
  EXPECT_EQ(driver.status, 13);
  EXPECT_EQ(latched(), Fault::kUncommanded);
}

TEST_F(DrivenH3, EveryStopThatTheH3MissesIsForwardedAgain) {
  move(Command::kStart);
  driver.n_stops_to_miss = 2;
  move(Command::kStop);
  EXPECT_THAT(driver.forwarded, ElementsAre(51, 1, 0, 51, 0, 51, 0));
  pass(1);
  EXPECT_TRUE(supervised->supervisor().is_still());
}

TEST_F(DrivenH3, ThePanelIsAFaultAndCannotKeepTheWalkGoing) {
  move(Command::kStart);
  wire.has_rival = true;
  panel_button = 1;
  pass(0.3);
  EXPECT_EQ(latched(), Fault::kDeviceFault);
  EXPECT_THAT(device->fault_detail(), ::testing::HasSubstr("another node publishes"));
  pass(1);
  for (int i = 0; i < 500; ++i, pass(test::H3Driver::kCycleS)) ASSERT_EQ(driver.status, 0);
  ask({.arming = Arming::kArm});
  EXPECT_FALSE(supervised->supervisor().is_armed());
}

TEST_F(DrivenH3, AWalkOutlastsTheShortestTimeOutButNotAFrozenAmbula) {
  driver.timeout_s = 0.1;
  move(Command::kStart);
  EXPECT_EQ(driver.status, 1);
  pass(2 * driver.timeout_s + 0.03, /*is_ambula_frozen=*/true);
  EXPECT_EQ(driver.status, 13);
  pass(2);
  EXPECT_EQ(driver.status, 0);
  EXPECT_TRUE(latched().has(Fault::kUncommanded));
}

}  // namespace
}  // namespace ambula
