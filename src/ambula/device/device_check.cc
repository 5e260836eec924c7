#include "ambula/device/device_check.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/clock.h"
#include "ambula/device/line_device.h"
#include "ambula/device/supervised_device.h"

namespace ambula {
namespace {

constexpr double kStepS = 0.005;
constexpr double kListeningS = 1;
constexpr double kWalkS = 1;
// A slow device is measured and not cut short, so that the check can propose its limits.
constexpr double kLongestDelayS = 15;
constexpr double kLongestWalkS = 120;
// A device that does not answer is sent STOP for this long at the end.
constexpr double kUnansweredStopsS = 1;
// Any line is a heartbeat, so the time-out cannot be watched. It is bracketed by ever longer
// silences.
constexpr std::array kSilencesS{0.1, 0.2, 0.25, 0.35, 0.5, 1.0, 2.0};
constexpr double kLongestPassingSilenceS = 0.35;
// One stop says little about the next, so a proposed limit is this many times as long.
constexpr double kLimitMargin = 2;

class Checker {
 public:
  Checker(Device& device, const DeviceCheckOptions& options)
      : options_(options),
        kind_(options.config.kind.value_or(DeviceKind::kExoskeleton)),
        movement_(is_legal(kind_, Command::kStart) ? Command::kStart : Command::kAssist),
        device_(device,
                {kind_, kLongestWalkS, std::max(kLongestDelayS, options.config.start_within_s),
                 std::max(kLongestDelayS, options.config.stop_within_s)}) {}

  DeviceCheck run() {
    keep_on(kListeningS);
    if (!has_fault() && options_.may_move()) {
      result_.was_moved = true;
      keep_on(kLineTimeoutS);
      time_start_and_stop();
      if (!has_fault() && movement_ == Command::kStart) bracket_timeout();
      if (movement_ != Command::kStart)
        result_.notes.emplace_back(
            "A reach ends by itself, so the heartbeat's time-out was not measured.");
    }
    stand();
    device_.supervisor().latched().without(expected_).for_each([&](Fault fault) {
      const std::string detail = device_.device().fault_detail();
      result_.problems.push_back(advice_on(fault) + (detail.empty() ? "" : " (" + detail + ")"));
    });
    return result_;
  }

 private:
  double now_s() const { return steady_s() - began_s_; }
  bool is_interrupted() const { return options_.interrupt != nullptr && *options_.interrupt; }
  bool has_fault() const { return device_.supervisor().latched().any(); }
  bool is_still() const { return device_.supervisor().is_still(); }
  DeviceState state() const { return device_.report().state; }

  void step(Demand demand = {}) {
    if (is_interrupted()) demand.faults |= Fault::kInterrupted;
    device_.step(now_s(), demand);
    sleep_s(kStepS);
  }

  // Returns how long it took, or nullopt after a fault.
  template <typename Condition>
  std::optional<double> step_until(const Demand& demand, Condition is_done) {
    const double from_s = now_s();
    do {
      step(demand);
    } while (!has_fault() && !is_done());
    return has_fault() ? std::nullopt : std::optional(now_s() - from_s);
  }

  void keep_on(double duration_s) {
    const double end_s = now_s() + duration_s;
    step_until({}, [&] { return now_s() >= end_s; });
  }

  std::optional<double> start() {
    if (has_fault()) return {};  // Arming would clear it.
    step({.arming = Arming::kArm});
    const double from_s = now_s();
    const auto is_sent = [&] { return !is_still() || now_s() - from_s > kLongestDelayS; };
    if (!step_until({movement_}, is_sent) || is_still()) return {};
    if (!step_until({}, [&] { return state() != DeviceState::kStanding || is_still(); })) return {};
    return now_s() - from_s;
  }

  void time_start_and_stop() {
    result_.start_s = start();
    if (!result_.start_s) return;
    if (movement_ == Command::kStart) keep_on(kWalkS);
    if (has_fault()) return;
    result_.stop_s = step_until({Command::kStop}, [&] {
      reports_stopping_ |= state() == DeviceState::kStopping;
      return is_still();
    });
    compare("start", *result_.start_s, options_.config.start_within_s);
    if (result_.stop_s) compare("stop", *result_.stop_s, options_.config.stop_within_s);
  }

  void compare(std::string_view action, double took_s, double limit_s) {
    if (kLimitMargin * took_s <= limit_s) return;
    (took_s > limit_s ? result_.problems : result_.notes)
        .push_back(fmt::format("It took {0:.1f} s to {1}, and a run allows {2:g} s. If that is "
                               "usual for this device, put "
                               "{1}_within_s = {3:g} in its file.",
                               took_s, action, limit_s,
                               std::min(std::ceil(kLimitMargin * took_s), kLongestDeviceDelayS)));
  }

  void bracket_timeout() {
    if (!start()) return;
    for (const double silence_s : kSilencesS) {
      sleep_s(kHeartbeatS);
      step();  // A heartbeat is due, so the silence begins with this line.
      for (const double end_s = now_s() + silence_s - kStepS; now_s() < end_s && !is_interrupted();)
        sleep_s(kStepS);
      // A device that says WALKING until it stands shows its time-out only then.
      keep_on(kLineTimeoutS + (reports_stopping_ ? 0 : kLimitMargin * *result_.stop_s));
      if (device_.supervisor().latched() == FaultSet(Fault::kUncommanded)) {
        expected_ = Fault::kUncommanded;
        result_.timeout_within_s = silence_s;
      }
      if (has_fault()) break;
      result_.timeout_over_s = silence_s;
    }
    if (result_.timeout_over_s >= kLongestPassingSilenceS)
      result_.problems.push_back(
          fmt::format("It walked on after {:g} s without a line. It must stop by itself after {:g} "
                      "s, or nothing "
                      "stops it when Ambula fails. Mend its firmware before anybody is in it.",
                      *result_.timeout_over_s, kLineTimeoutS));
    if (result_.timeout_within_s == kSilencesS[0])
      result_.notes.push_back(fmt::format(
          "It stopped after only {:g} s without a line, so a busy computer will stop it too.",
          kSilencesS[0]));
  }

  void stand() {
    const double from_s = now_s();
    const auto patience_s = [&] {
      const bool is_answering = !device_.report().faults.has(Fault::kNoReply);
      return is_answering && !device_.supervisor().latched().has(Fault::kNotObeyed)
                 ? std::max(kLongestDelayS, options_.config.stop_within_s) + kLineTimeoutS
                 : kUnansweredStopsS;
    };
    do {
      step({.arming = Arming::kDisarm});
    } while (!is_still() && state() != DeviceState::kFault && now_s() - from_s < patience_s());
    result_.stands = is_still();
  }

  const DeviceCheckOptions& options_;
  DeviceKind kind_;
  Command movement_;
  SupervisedDevice device_;
  double began_s_ = steady_s();
  bool reports_stopping_ = false;
  FaultSet expected_;  // The faults that the check itself brought about.
  DeviceCheck result_;
};

}  // namespace

DeviceCheck check_device(Device& device, const DeviceCheckOptions& options) {
  return Checker(device, options).run();
}

}  // namespace ambula
