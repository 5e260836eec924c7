#include "ambula/loop/shared_controller.h"

#include <utility>

namespace ambula {

SharedController::SharedController(Device& device, const ControllerOptions& options, Clock clock,
                                   Observer observer)
    : clock_(options.safety.is_real_time ? std::move(clock) : nullptr),
      began_s_(clock_ ? clock_() : 0),
      observer_(std::move(observer)),
      device_(device, options) {
  aside_.records.reserve(1);
}

double SharedController::clock_s(double signal_s) const {
  return clock_ ? clock_() - began_s_ : signal_s + idle_s_;
}

StepOutcome SharedController::step(const Input& input) {
  const std::scoped_lock lock(mutex_);
  const auto* sample = std::get_if<input::Sample>(&input);
  const double signal_s =
      sample != nullptr ? sample->time_s : device_.controller().progress().time_s;
  std::optional<StepOutcome> first;
  device_.step(clock_s(signal_s), input, [&](const StepResult& result) {
    if (!first) first = {result.status, result.answer, result.is_rest_overdue, result.cue};
    observer_(result);
  });
  SafetyStatus status = device_.controller().status();
  status.command = first->status.command;
  status.needs_fresh_evidence = first->status.needs_fresh_evidence;
  first->status = status;
  return *std::move(first);
}

void SharedController::idle(double duration_s) {
  const std::scoped_lock lock(mutex_);
  idle_s_ += duration_s;
}

void SharedController::note(std::string_view what, std::string detail) {
  record({.what = what, .detail = std::move(detail)});
}

void SharedController::add_event(std::string label) {
  record({.kind = Record::Kind::kEvent, .detail = std::move(label)});
}

void SharedController::record(Record record) {
  const std::scoped_lock lock(mutex_);
  aside_.begin(device_.controller().progress().time_s);
  aside_.status = device_.controller().status();
  record.time_s = aside_.time_s;
  aside_.records.push_back(std::move(record));
  observer_(aside_);
}

SafetyStatus SharedController::status() const {
  const std::scoped_lock lock(mutex_);
  return device_.controller().status();
}

RunState SharedController::state() const {
  const std::scoped_lock lock(mutex_);
  const Controller& controller = device_.controller();
  RunState state{controller.status(), controller.progress(),
                 controller.arming_obstacle(clock_s(controller.progress().time_s))};
  state.progress.clock_s += began_s_;
  return state;
}

}  // namespace ambula
