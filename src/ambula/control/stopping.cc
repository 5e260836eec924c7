#include "ambula/control/stopping.h"

#include <fmt/core.h>

namespace ambula {

std::optional<std::string> why_it_cannot_stop(const IntegratorOptions& options,
                                              double stop_threshold) {
  constexpr double kWalkS = 120;
  constexpr double kLongestS = 30;
  Integrator integrator(options);
  for (int i = 0; i < kWalkS * options.rate_hz; ++i) integrator.update(1);
  for (int i = 0; i < kLongestS * options.rate_hz; ++i) {
    integrator.update(0);
    if (integrator.evidence() < stop_threshold) return {};
  }
  return fmt::format(
      "After {:g} s of sure rest the integrator '{}' is still at {:.2f}, so it would not stop a "
      "device below {:g}. Choose a quicker integrator, or a higher stop threshold.",
      kLongestS, kIntegratorNames[static_cast<size_t>(options.kind)], integrator.evidence(),
      stop_threshold);
}

}  // namespace ambula
