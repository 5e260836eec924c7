#include "ambula/loop/controlled_device.h"

#include <exception>

namespace ambula {

ControlledDevice::ControlledDevice(Device& device, const ControllerOptions& options)
    : device_(&device), controller_(options) {
  if (options.arms_at_once) step(-HUGE_VAL, input::TurnToArm{}, [](const StepResult&) {});
}

void ControlledDevice::poll() {
  if (device_ == nullptr) return;
  try {
    now_.device = device_->poll(now_.clock_s);
    now_.position_m = device_->position_m();
    now_.takes_arguments = device_->takes_arguments();
    now_.fault_detail.clear();
    if (now_.device.faults.any() || now_.device.state == DeviceState::kFault)
      now_.fault_detail = device_->fault_detail();
  } catch (...) {
    note_exception();
  }
  if (!thrown_) return;
  // The device may be doing anything, so the supervisor repeats STOP until a report says otherwise.
  now_.device = {DeviceState::kFault, /*is_current=*/false, Fault::kDeviceFault};
  now_.fault_detail = "its driver failed" + *thrown_;
  thrown_.reset();
}

void ControlledDevice::send(const StepResult& result) {
  try {
    result.arguments.empty()
        ? device_->send(now_.clock_s, result.status.command)
        : device_->send_with(now_.clock_s, result.status.command, result.arguments);
  } catch (...) {
    note_exception();
  }
}

// A lab's own device may throw anything, against its contract.
void ControlledDevice::note_exception() {
  try {
    throw;
  } catch (const std::exception& error) {
    thrown_ = std::string(": ") + error.what();
  } catch (...) {
    thrown_ = "";
  }
}

}  // namespace ambula
