#include "ambula/device/open_device.h"

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/device/h3_device.h"
#include "ambula/device/line_device.h"
#include "ambula/device/lsl_device.h"
#include "ambula/device/simulated_device.h"
#include "ambula/net/ros_node.h"

namespace ambula {

bool is_real_device(const std::string& address) { return address != "sim" && address != "none"; }

std::unique_ptr<Device> open_device(const std::string& address, DeviceKind kind,
                                    const DeviceConfig& config) {
  return with_context("--device " + address, [&]() -> std::unique_ptr<Device> {
    if (config.kind.value_or(kind) != kind)
      fail("its file says '{}', and the protocol is for '{}'. Choose a protocol for this device.",
           to_string(*config.kind), to_string(kind));
    const auto [scheme, place] = split_once(address, ':');
    if (!is_real_device(address))
      return std::make_unique<SimulatedDevice>(SimulatedDeviceOptions{.kind = kind});
    if (scheme == "tcp") return line_device(Connection::tcp(parse_endpoint(place)), config.words);
    if (scheme == "serial")
      return line_device(Connection::serial(place, config.baud), config.words);
    if (scheme == "lsl") return lsl_device(place, config.words, kind);
    if (address != "ros:h3")
      fail(
          "this is no device. Choose from: none, sim, tcp:HOST:PORT, serial:PATH, lsl:NAME, "
          "ros:h3.");
    if (kind != DeviceKind::kExoskeleton)
      fail(
          "the H3 is an exoskeleton, and the protocol is for '{}'. Choose a protocol for this "
          "device.",
          to_string(kind));
    return h3_device(ros_node(), config.words);
  });
}

}  // namespace ambula
