#include "ambula/device/open_device.h"

#include "ambula/core/clock.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/device/h3_device.h"
#include "ambula/device/line_device.h"
#include "ambula/device/lsl_device.h"
#include "ambula/device/simulated_device.h"
#include "ambula/net/ros2_node.h"
#include "ambula/platform/link.h"

namespace ambula {
namespace {

std::unique_ptr<Device> open_simulated(const std::string& /*place*/, DeviceKind kind,
                                       const DeviceConfig& config) {
  return std::make_unique<SimulatedDevice>(
      SimulatedDeviceOptions{.kind = kind, .profile = device_profile(config.profile)});
}

std::unique_ptr<Device> open_tcp(const std::string& place, DeviceKind /*kind*/,
                                 const DeviceConfig& config) {
  return line_device(Connection::tcp(parse_endpoint(place)), config.words);
}

std::unique_ptr<Device> open_serial(const std::string& path, DeviceKind /*kind*/,
                                    const DeviceConfig& config) {
  Connection port = Connection::serial(path, config.baud);
  sleep_s(config.silent_for_s);
  return line_device(std::move(port), config.words);
}

std::vector<FoundPlace> find_serial_ports() {
  return each(platform::list_serial_ports(), [](const platform::SerialPort& port) {
    return FoundPlace{port.path, port.description};
  });
}

std::unique_ptr<Device> open_lsl(const std::string& name, DeviceKind kind,
                                 const DeviceConfig& config) {
  return lsl_device(name, config.words, kind);
}

std::unique_ptr<Device> open_h3(const std::string& /*place*/, DeviceKind kind,
                                const DeviceConfig& config) {
  if (kind != DeviceKind::kExoskeleton)
    fail(
        "the H3 is an exoskeleton, and the protocol is for '{}'. Choose a protocol for this "
        "device.",
        to_string(kind));
  return h3_device(ros_node(), config.words);
}

std::unique_ptr<Device> open_ros2(const std::string& name, DeviceKind /*kind*/,
                                  const DeviceConfig& config) {
  return line_device(ros2_node().line_link(name), config.words);
}

std::vector<DeviceType>& registered() {
  static std::vector<DeviceType> types{
      {.scheme = {"sim", "", "Simulated device"}, .open = open_simulated, .is_real = false},
      {.scheme = {"none", "", "None"}, .open = open_simulated, .is_real = false, .is_absent = true},
      {.scheme = {"tcp", "HOST:PORT", "Over TCP", "Host:port"},
       .open = open_tcp,
       .can_reconnect = true},
      {.scheme = {"serial", "PATH", "Serial port",
                  std::string("Port, such as ") + platform::kUsualSerialPort},
       .open = open_serial,
       .is_serial = true,
       .can_reconnect = true,
       .find = find_serial_ports},
      {.scheme = {"lsl", "NAME", "Lab Streaming Layer", "Stream's name"},
       .open = open_lsl,
       .can_answer = false},
      {.scheme = {"ros:h3", "", "Exo-H3 over ROS"}, .open = open_h3, .is_on_ros = true},
      {.scheme = {"ros2", "NAME", "Over ROS 2", "Its topics' prefix, such as /exoskeleton"},
       .open = open_ros2,
       .is_on_ros2 = true,
       .can_reconnect = true}};
  return types;
}

void require_suitable(const DeviceConfig& config, const DeviceType& type, DeviceKind kind) {
  if (config.kind.value_or(kind) != kind)
    fail("its file says '{}', and the protocol is for '{}'. Choose a protocol for this device.",
         to_string(*config.kind), to_string(kind));
  // A rehearsal with a simulated device may use the real one's file.
  for (const auto& [key, value] : config.options) {
    if (type.is_real && std::ranges::count(type.options, key) == 0)
      fail("its file has the option '{}', and this device's options are: {}. Remove it.", key,
           type.options.empty() ? "none" : join(type.options));
  }
}

}  // namespace

std::span<const DeviceType> device_types() { return registered(); }

void register_device(DeviceType type) { add_scheme(std::move(type), registered()); }

const DeviceType& device_type(const std::string& address) {
  const DeviceType* type = find_scheme(device_types(), address);
  if (type == nullptr)
    fail("{}: this is no device. Choose from: {}.", setting("device", address),
         list_schemes(device_types()));
  return *type;
}

bool is_real_device(const std::string& address) {
  const DeviceType* type = find_scheme(device_types(), address);
  return type == nullptr || type->is_real;
}

std::unique_ptr<Device> open_device(const std::string& address, DeviceKind kind,
                                    const DeviceConfig& config) {
  const DeviceType& type = device_type(address);
  return with_context(setting("device", address), [&] {
    require_suitable(config, type, kind);
    return type.open(type.scheme.place_in(address), kind, config);
  });
}

}  // namespace ambula
