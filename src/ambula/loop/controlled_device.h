#pragma once

#include <optional>
#include <string>

#include "ambula/device/device.h"
#include "ambula/loop/controller.h"

namespace ambula {

// Joins a device to a controller: it polls the one, steps the other, and sends the command. An
// exception from the device becomes the fault kDeviceFault. It is not thread-safe.
class ControlledDevice {
 public:
  // `device` must last until input::ReleaseDevice, or else outlive this.
  ControlledDevice(Device& device, const ControllerOptions& options);

  // Calls on_step(const StepResult&) for this input, and then for the reply to any command.
  template <typename OnStep>
  void step(double clock_s, const Input& input, const OnStep& on_step) {
    // A sample without a reading uses the last report, since there can be thousands a second.
    const auto* sample = std::get_if<input::Sample>(&input);
    const bool is_between_readings =
        controller_.has_protocol() && sample != nullptr && sample->reading == nullptr;
    if (std::holds_alternative<input::ReleaseDevice>(input)) device_ = nullptr;
    now_.clock_s = clock_s;
    if (!is_between_readings) poll();
    const StepResult* result = &controller_.step(now_, input);
    while (result->status.command != Command::kNone) {
      send(*result);
      on_step(*result);
      poll();
      result = &controller_.step(now_, input::Reply{});
    }
    on_step(*result);
  }

  const Controller& controller() const { return controller_; }

 private:
  void poll();
  void send(const StepResult& result);
  void note_exception();

  Device* device_;
  Controller controller_;
  Now now_;
  std::optional<std::string> thrown_;  // What the device threw, until a report has carried it.
};

}  // namespace ambula
