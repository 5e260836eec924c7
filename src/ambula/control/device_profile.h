// How long a make of device takes to start and to stop. The simulated device draws its delays from
// a profile, and so does the rehearsal that fits a model's thresholds.
#pragma once

#include <array>
#include <span>
#include <string_view>

namespace ambula {

// A distribution, as points of its quantile function: a share from 0 to 1, and then seconds.
using DelayQuantiles = std::span<const std::array<double, 2>>;

// Interpolates linearly. A uniform `share` gives a draw from the distribution.
double delay_at(DelayQuantiles quantiles, double share);

struct DeviceProfile {
  std::string_view name;
  DelayQuantiles start_s;  // From START until it no longer stands.
  DelayQuantiles stop_s;   // From STOP until it stands.
  // The limits for the supervisor, which the real device keeps with a margin.
  double start_within_s = 0;
  double stop_within_s = 0;
};

inline constexpr std::array<std::string_view, 1> kDeviceProfileNames{"rex"};

// Returns null for an empty name, and throws an InputError for an unknown one.
const DeviceProfile* device_profile(std::string_view name);

}  // namespace ambula
