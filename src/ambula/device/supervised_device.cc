#include "ambula/device/supervised_device.h"

#include <cmath>
#include <utility>

#include "ambula/device/device_config.h"

namespace ambula {

Command SupervisedDevice::step(double time_s, const Demand& demand) {
  report_ = device_.poll(time_s);
  report_.faults |= std::exchange(unseen_, {});
  const Command command = supervisor_.update(time_s, demand, report_);
  if (command != Command::kNone) {
    const bool has_arguments =
        is_movement(command) && !demand.arguments.empty() && device_.takes_arguments();
    has_arguments ? device_.send_with(time_s, command, demand.arguments)
                  : device_.send(time_s, command);
    report_ = device_.poll(time_s);
    unseen_ = report_.faults;
  }
  return command;
}

SupervisedDevice armed_for_replay(Device& device) {
  SupervisedDevice supervised(device,
                              {.max_movement_s = HUGE_VAL, .max_stop_s = kLongestDeviceDelayS});
  supervised.step(-HUGE_VAL, {.arming = Arming::kArm});
  return supervised;
}

}  // namespace ambula
