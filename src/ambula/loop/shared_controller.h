#pragma once

#include <functional>
#include <mutex>

#include "ambula/loop/controlled_device.h"

namespace ambula {

// Returns seconds on a monotonic clock, such as steady_s().
using Clock = std::function<double()>;

// What the caller of a step needs to know of it.
struct StepOutcome {
  SafetyStatus status;  // Its command is the first that the input led to.
  Answer answer;
  bool is_rest_overdue = false;
  CueState cue;
};

// A controlled device that has a clock, and that any thread may step.
class SharedController {
 public:
  // Is called for every step, in order and under the lock. It must not wait or call back.
  using Observer = std::function<void(const StepResult&)>;

  // `clock` is read only if the run is in real time. Otherwise the samples are the clock.
  SharedController(Device& device, const ControllerOptions& options, Clock clock,
                   Observer observer);

  StepOutcome step(const Input& input);
  // Without real time, lets this much time pass after the last sample.
  void idle(double duration_s);
  // These two add a record at the time of the last sample.
  void note(std::string_view what, std::string detail = "");
  void add_event(std::string label);

  // Returns look(const Controller&), which runs under the lock. It may read what the observer has
  // written.
  template <typename Look>
  auto inspect(const Look& look) const {
    const std::scoped_lock lock(mutex_);
    return look(device_.controller());
  }
  SafetyStatus status() const;
  RunState state() const;

 private:
  double clock_s(double signal_s) const;
  void record(Record record);

  Clock clock_;  // It is empty without real time.
  double began_s_;
  Observer observer_;

  mutable std::mutex mutex_;
  ControlledDevice device_;
  double idle_s_ = 0;
  StepResult aside_;  // Carries the records that come from outside the controller.
};

}  // namespace ambula
