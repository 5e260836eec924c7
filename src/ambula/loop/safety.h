#pragma once

#include "ambula/control/enabling_switch.h"
#include "ambula/control/timing_watch.h"
#include "ambula/loop/step.h"

namespace ambula {

// The supervisor, with the three parts that tell it when to stop or to arm: the watch on timing,
// the enabling switch and the arming machine. It knows no decoder and no protocol.
class Safety {
 public:
  Safety(const SafetyOptions& options, ArmingPolicy policy);

  // These only take note of an input. supervise() then acts on it.
  FaultSet begin_block(double clock_s, const input::BlockBegins& block);
  TimingWatch& timing() { return timing_; }
  ArmingMachine& arming() { return arming_; }
  void hold_switch(double clock_s, double lifetime_s);
  // Returns the obstacle if the run was still waiting to arm at its start.
  std::optional<std::string> close(const ArmingMoment& now);
  void release_device() { is_released_ = true; }

  // Updates the supervisor, and puts its command and what else has changed into `result`. `detail`
  // describes the faults of `demand`.
  void supervise(const Now& now, Demand demand, std::string_view detail, StepResult& result);

  const SafetyStatus& status() const { return status_; }
  const ArmingMachine& arming() const { return arming_; }
  ArmingMoment moment(double clock_s, double signal_s) const;
  bool is_closed() const { return is_closed_; }

 private:
  bool watches_timing() const { return options_.is_real_time && !is_closed_; }
  void record_faults(FaultSet faults, const Now& now, FaultSet demanded, std::string_view detail,
                     StepResult& result) const;
  void record_changes(const SafetyStatus& before, StepResult& result);

  SafetyOptions options_;
  Supervisor supervisor_;
  TimingWatch timing_;
  ArmingMachine arming_;
  EnablingSwitch switch_;
  SafetyStatus status_;
  Command last_command_ = Command::kNone;
  bool is_closed_ = false;
  bool is_released_ = false;
};

}  // namespace ambula
