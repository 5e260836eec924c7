// The code that reads recipes and the code that writes them share these names.
#pragma once

#include <array>
#include <string_view>

#include "ambula/control/integrator.h"

namespace ambula {

// These are in the order of SpatialFilter and of ThresholdMethod.
inline constexpr std::array<std::string_view, 3> kSpatialNames{"none", "common_average",
                                                               "laplacian"};
inline constexpr std::array<std::string_view, 2> kThresholdMethodNames{"rehearsal", "plateau"};

// Describes a numeric key of [control]: the option that it sets, and its inclusive limits.
struct IntegratorKey {
  std::string_view name;
  double IntegratorOptions::* field;
  double min;
  double max;
};

// Beyond this, a probability rounds to 1.
inline constexpr double kMaxTriggerLogOdds = 40;

inline constexpr std::array kIntegratorKeys{
    IntegratorKey{"rate_hz", &IntegratorOptions::rate_hz, 0.1, 1000},
    IntegratorKey{"rejection", &IntegratorOptions::rejection, 0.5, 0.99},
    IntegratorKey{"alpha", &IntegratorOptions::alpha, 0, 0.999},
    IntegratorKey{"steps", &IntegratorOptions::steps, 1, 10'000},
    IntegratorKey{"mean_s", &IntegratorOptions::mean_s, 0.01, 60},
    IntegratorKey{"chi", &IntegratorOptions::chi, 0.01, 100},
    IntegratorKey{"phi", &IntegratorOptions::phi, 0, 0.99},
    IntegratorKey{"omega", &IntegratorOptions::omega, 0.001, 0.499},
    IntegratorKey{"psi", &IntegratorOptions::psi, 0, 10},
    IntegratorKey{"bound", &IntegratorOptions::bound, 0.01, 1000},
    IntegratorKey{"drift", &IntegratorOptions::drift, -4, 4},
};

}  // namespace ambula
