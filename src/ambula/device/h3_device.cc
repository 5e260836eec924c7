#include "ambula/device/h3_device.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/device/line_device.h"
#include "ambula/net/ros_node.h"

namespace ambula {
namespace {

using enum DeviceState;

constexpr const char* kStateTopic = "/h3/robot_states";
constexpr const char* kCommandTopic = "/h3/task_controller/command";
constexpr const char* kTimeoutParameter = "/h3/task_controller/command_timeout";

// These are the codes of h3_msgs/TaskCommand. The codes 1 to 10 walk at that speed.
constexpr H3Command kStopGait{0};
constexpr H3Command kSlowestWalk{1};
constexpr H3Command kRightStep{23};
constexpr H3Command kLeftStep{24};
constexpr H3Command kRegainCommand{51};
constexpr H3Command kGiveCommand{52};
constexpr int kTopSpeed = 10;

// These are values of `status` in h3_msgs/State. 0 is standing, and 1 to 10 walk at that speed.
constexpr int kStatusStopping = 13;
constexpr int kStatusLeftStep = 17;
constexpr int kStatusRightStep = 18;

// On connecting, the driver has this long to subscribe and to take control from the H3's app.
constexpr double kGreetingS = 3;
// The driver's clock may drift from ours by this fraction.
constexpr double kMaxClockDrift = 0.001;

// The driver looks for silence once in each time-out, so a walk outlives Ambula by up to two.
constexpr double kDefaultTimeoutS = 3;
constexpr double kLongestTimeoutS = 0.5;
constexpr double kShortestTimeoutS = 2 * kHeartbeatS;
// The driver keeps presenting a new command to the H3 for this long.
constexpr double kCommandHeldS = 0.2;

DeviceState state_of(int status) {
  if (status == 0) return kStanding;
  if (status <= kTopSpeed) return kWalking;
  if (status == kStatusStopping) return kStopping;
  return status == kStatusLeftStep || status == kStatusRightStep ? kStepping : kFault;
}

std::string describe(int status) {
  const auto doing = [&]() -> std::string_view {
    if (status == 11 || status == 12) return "is passive or compliant";
    if (status >= 14 && status <= 16) return "sits, or is on its way up or down";
    if (status == 19) return "has its joints blocked";
    if (status >= 21 && status <= 26) return "has a failed joint";
    return state_of(status) == kFault ? "is in an unknown state" : "moves";
  };
  return fmt::format("the H3 {} (status {})", doing(), status);
}

H3Command walk_command(const Words& words) {
  Words allowed;
  const auto are_given = [&] {
    return words.commands == allowed.commands && words.states == allowed.states;
  };
  if (are_given()) return kSlowestWalk;
  for (uint8_t speed = 1; speed <= kTopSpeed; ++speed) {
    allowed.commands[static_cast<size_t>(Command::kStart)] = fmt::format("WALK_SPEED_{}", speed);
    if (are_given()) return {speed};
  }
  fail(
      "{} has words that the H3 lacks. Give only START, as WALK_SPEED_1 to "
      "WALK_SPEED_{}.",
      setting("device_config"), kTopSpeed);
}

void require_short_timeout(std::optional<double> parameter_s) {
  const double timeout_s = parameter_s.value_or(kDefaultTimeoutS);
  if (timeout_s >= kShortestTimeoutS && timeout_s <= kLongestTimeoutS) return;
  fail(
      "{} is {}{:g} s, so {}. Set command_timeout to between {:g} and {:g} in the driver's "
      "h3_task_controller.yaml, and start the driver again, since it reads that only once.",
      kTimeoutParameter, parameter_s ? "" : "not set to a number, which means ", timeout_s,
      timeout_s < kShortestTimeoutS
          ? "the driver would end a walk between two of its commands"
          : fmt::format("a walk would go on for up to {:g} s if Ambula failed", 2 * timeout_s),
      kShortestTimeoutS, kLongestTimeoutS);
}

std::string describe_rival() {
  return fmt::format(
      "another node publishes on {0}, and can undo a STOP. Close the rqt_h3 panel, or whichever "
      "node `rostopic info {0}` names",
      kCommandTopic);
}

// Judges whether a state message is current. The driver can go on publishing when it has lost the
// H3, and a network can delay messages.
class FreshnessCheck {
 public:
  bool judge(double time_s, const H3State& state) {
    // The two clocks need not agree, so delays are counted from the smallest so far.
    const double delay_s = state.stamp_s == 0 ? 0 : time_s - state.stamp_s;
    if (!last_) usual_delay_s_ = delay_s;
    usual_delay_s_ = std::min(delay_s, usual_delay_s_ + kMaxClockDrift * (time_s - last_s_));
    const bool has_ticked = last_ && state.runtime_s != last_->runtime_s;
    has_runtime_ |= has_ticked;
    last_ = state;
    last_s_ = time_s;
    return state.is_connected && delay_s - usual_delay_s_ <= kLineTimeoutS &&
           (has_ticked || !has_runtime_);
  }

 private:
  std::optional<H3State> last_;
  double last_s_ = 0;
  double usual_delay_s_ = 0;
  bool has_runtime_ = false;  // The H3's own clock has been seen to run.
};

class H3Device : public Device {
 public:
  H3Device(RosNode& node, H3Command walk)
      : walk_(walk),
        commands_(node.advertise_h3_commands(kCommandTopic)),
        states_(node.h3_states(kStateTopic)) {}

  ~H3Device() override {
    if (has_taken_command_) commands_->publish(kGiveCommand);
  }

  // Waits until the H3 obeys ROS, or throws InputError. It sends nothing to an H3 that is not
  // ready, since somebody may be using it.
  void greet(std::optional<double> timeout_s) {
    for (const double end_s = steady_s() + kGreetingS;; sleep_s(kHeartbeatS)) {
      while (states_->next(latest_, 0)) continue;
      if (const auto trouble = states_->trouble()) fail("{}. Put that right first.", *trouble);
      if (!latest_.is_connected)
        fail("its driver is not connected to the H3. Check the H3's power and its cable.");
      if (!latest_.is_in_task_mode)
        fail(
            "the H3 is not in task mode. Set control type 7 for all joints, with the service "
            "/h3/config_controller/set_control_type.");
      if (state_of(latest_.status) != kStanding)
        fail("{}. Bring it to stand first.", describe(latest_.status));
      require_short_timeout(timeout_s);
      if (commands_->has_rival()) fail("{}.", describe_rival());
      const bool has_subscriber = commands_->has_subscribers();
      if (has_subscriber && !latest_.obeys_app) {
        // The driver remembers an earlier program's last command, and would drop the same from us.
        if (!has_taken_command_) commands_->publish(kRegainCommand);
        return;
      }
      if (steady_s() > end_s && !has_subscriber)
        fail("nothing subscribes to {}. Start the H3's task controller.", kCommandTopic);
      if (steady_s() > end_s)
        fail("the H3's app keeps command of it. Close the app, and check the task controller.");
      if (has_subscriber) commands_->publish(kRegainCommand);
      has_taken_command_ |= has_subscriber;
    }
  }

  void send(double time_s, Command command) override {
    // poll() repeats a pending STOP. The driver keeps only the newest command, so two must not be
    // sent at once.
    if (command == Command::kStop && owes_stop()) return;
    if (command == Command::kStop) stopped_s_ = time_s;
    if (is_movement(command)) has_moved_ = false;
    if (command == last_step_)
      command = command == Command::kStepLeft ? Command::kStepRight : Command::kStepLeft;
    under_way_ = command;
    publish(time_s, command == Command::kStart       ? walk_
                    : command == Command::kStepLeft  ? kLeftStep
                    : command == Command::kStepRight ? kRightStep
                                                     : next_stop_command(time_s));
  }

  DeviceReport poll(double time_s) override {
    if (!fresh_s_) fresh_s_ = time_s;
    // Reading ends at the first change of status, so that the supervisor sees even the briefest.
    for (const int before = latest_.status; latest_.status == before && states_->next(latest_, 0);)
      note_state(time_s);
    DeviceReport report{state_of(latest_.status)};
    const bool is_fresh = is_fresh_at(time_s);
    report.faults = find_faults(is_fresh);
    report.is_current = is_fresh && !owes_stop();
    report.barred_step = last_step_.value_or(Command::kNone);

    // The H3 walks only while the command is repeated. Once anything has stopped it, repeating the
    // command would restart it.
    const bool has_halted = has_moved_ && report.state != kWalking;
    if (under_way_ == Command::kStart && (has_halted || report.faults.any()))
      under_way_ = Command::kNone;
    if ((under_way_ == Command::kStart || owes_stop()) && time_s - sent_s_ >= kHeartbeatS)
      publish(time_s, owes_stop() ? next_stop_command(time_s) : walk_);
    return report;
  }

  std::string fault_detail() const override { return detail_; }

 private:
  bool owes_stop() const { return under_way_ == Command::kStop; }

  bool is_fresh_at(double time_s) const { return fresh_s_ && time_s - *fresh_s_ <= kLineTimeoutS; }

  void publish(double time_s, H3Command command) {
    if (command.code != last_sent_.code) changed_s_ = time_s;
    last_sent_ = command;
    sent_s_ = time_s;
    commands_->publish(command);
  }

  // Chooses what to publish while a STOP is pending. STOP_GAIT is not always enough, since the
  // driver forwards a command only if it differs from the last, and obeys any publisher.
  H3Command next_stop_command(double time_s) const {
    if (latest_.obeys_app) return kStopGait;
    // A rival publisher could undo the STOP. After GIVE_COMMAND, the driver ends a walk and takes
    // no movement from ROS.
    if (commands_->has_rival() && time_s > stopped_s_) return kGiveCommand;
    const DeviceState state = state_of(latest_.status);
    const bool may_move = state == kWalking || state == kStepping || !is_fresh_at(time_s);
    const bool is_stop_used_up =
        last_sent_.code == kStopGait.code && time_s - changed_s_ >= kCommandHeldS;
    // REGAIN_COMMAND moves nothing while ROS has control, and makes the next STOP_GAIT differ from
    // the last command.
    return may_move && is_stop_used_up ? kRegainCommand : kStopGait;
  }

  void note_state(double time_s) {
    const DeviceState state = state_of(latest_.status);
    if (state == kWalking) last_step_.reset();
    if (state == kStepping)
      last_step_ = latest_.status == kStatusLeftStep ? Command::kStepLeft : Command::kStepRight;
    has_moved_ |= state != kStanding;
    if (!freshness_.judge(time_s, latest_)) return;
    fresh_s_ = time_s;
    // The driver acknowledges nothing, and a state that was already on its way says nothing about
    // the STOP. So STANDING counts only after a delay.
    if (owes_stop() && state == kStanding && time_s - stopped_s_ >= kLineTimeoutS)
      under_way_ = Command::kNone;
  }

  FaultSet find_faults(bool is_fresh) {
    const auto found = [&](Fault fault, std::string detail) {
      detail_ = std::move(detail);
      return fault;
    };
    // Trouble with ROS is ignored while a STOP is pending and fresh states still come, so that the
    // run waits to see the H3 stand.
    if (auto trouble = states_->trouble(); trouble && (!owes_stop() || !is_fresh))
      return found(Fault::kNoReply, std::move(*trouble));
    if (!latest_.is_connected) return found(Fault::kNoReply, "its driver has lost the H3");
    if (!is_fresh) return found(Fault::kNoReply, "the H3's states have ceased, or are old");
    if (!commands_->has_subscribers())
      return found(Fault::kNoReply, "nothing subscribes to the H3's commands");
    if (commands_->has_rival()) return found(Fault::kDeviceFault, describe_rival());
    if (state_of(latest_.status) == kFault)
      return found(Fault::kDeviceFault, describe(latest_.status));
    if (!latest_.is_in_task_mode) return found(Fault::kDeviceFault, "the H3 has left task mode");
    if (latest_.obeys_app)
      return found(Fault::kDeviceFault, "the H3's app has taken command. Start a new run");
    if ((under_way_ == Command::kStepLeft && latest_.status == kStatusRightStep) ||
        (under_way_ == Command::kStepRight && latest_.status == kStatusLeftStep))
      return found(Fault::kWrongReply, "the H3 steps with the other leg");
    return {};
  }

  H3Command walk_;
  std::unique_ptr<RosPublication<H3Command>> commands_;
  std::unique_ptr<RosSubscription<H3State>> states_;
  bool has_taken_command_ = false;
  H3State latest_;
  FreshnessCheck freshness_;
  std::optional<double> fresh_s_;  // When the last fresh state came.
  Command under_way_ = Command::kNone;
  bool has_moved_ = false;            // It has moved since the last movement command.
  std::optional<Command> last_step_;  // The last step that the H3 reported. A walk clears it.
  H3Command last_sent_ = kRegainCommand;
  double changed_s_ = 0;  // When `last_sent_` was first sent.
  double sent_s_ = 0;
  double stopped_s_ = 0;  // When the pending STOP was first sent.
  std::string detail_;
};

}  // namespace

std::unique_ptr<Device> h3_device(RosNode& node, const Words& words) {
  auto device = std::make_unique<H3Device>(node, walk_command(words));
  device->greet(node.number_parameter(kTimeoutParameter));
  return device;
}

}  // namespace ambula
