#include "ambula/control/device_profile.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/text.h"

namespace ambula {
namespace {

using Point = std::array<double, 2>;

// From 1657 starts and 1328 stops of a Rex with people in it, in the logs of OpenNeuro ds007788
// (Sarkar, Nathan and Contreras-Vidal; CC0). It finishes its step before it stands.
constexpr auto kRexStartS = std::to_array<Point>(
    {{0, 0.06}, {0.01, 0.49}, {0.05, 1.3}, {0.5, 1.38}, {0.99, 1.46}, {1, 1.68}});
constexpr auto kRexStopS = std::to_array<Point>({{0, 0.04},
                                                 {0.01, 0.49},
                                                 {0.05, 2.14},
                                                 {0.1, 2.42},
                                                 {0.2, 2.64},
                                                 {0.3, 2.9},
                                                 {0.4, 3.04},
                                                 {0.5, 3.66},
                                                 {0.6, 4.46},
                                                 {0.7, 5.3},
                                                 {0.8, 6.14},
                                                 {0.9, 7.03},
                                                 {0.95, 7.48},
                                                 {0.99, 8.29},
                                                 {1, 8.7}});

constexpr std::array<DeviceProfile, kDeviceProfileNames.size()> kProfiles{
    {{kDeviceProfileNames[0], kRexStartS, kRexStopS, /*start_within_s=*/3, /*stop_within_s=*/9.5}}};

}  // namespace

double delay_at(DelayQuantiles quantiles, double share) {
  const auto above = std::find_if(quantiles.begin() + 1, quantiles.end() - 1,
                                  [&](const Point& point) { return point[0] >= share; });
  const Point& below = above[-1];
  return std::lerp(below[1], (*above)[1], (share - below[0]) / ((*above)[0] - below[0]));
}

const DeviceProfile* device_profile(std::string_view name) {
  if (name.empty()) return nullptr;
  return &kProfiles[choose("The device's profile", name, kDeviceProfileNames)];
}

}  // namespace ambula
