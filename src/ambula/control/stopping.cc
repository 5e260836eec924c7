#include "ambula/control/stopping.h"

#include <fmt/core.h>

#include "ambula/control/intention.h"

namespace ambula {
namespace {

constexpr double kLongestS = 30;

// An artefact counts as the level of rest itself, so it too must lie below the threshold.
std::optional<std::string> why_rest_cannot_stop(const IntegratorOptions& options,
                                                double stop_threshold) {
  // With so much rest before it, neither the walk nor what follows moves the level.
  constexpr double kRestS = 90;
  constexpr double kWalkS = 5;
  constexpr double kWalkingHeight = 8;
  constexpr double kSureRestHeight = 0.3;
  Intention intention(options, {.start = 1, .stop = stop_threshold});
  for (int i = 0; i < kRestS * options.rate_hz; ++i) intention.update(0, false, 0);
  for (int i = 0; i < kWalkS * options.rate_hz; ++i) intention.update(1, false, kWalkingHeight);
  for (int i = 0; i < kLongestS * options.rate_hz; ++i) {
    if (intention.update(0, false, kSureRestHeight) == Command::kStop) return {};
  }
  return fmt::format(
      "After {:g} s of sure rest the evidence is still at {:.3f}, so it would not stop a device "
      "below {:g}. Choose a higher stop threshold, or quicker evidence.",
      kLongestS, intention.evidence(), stop_threshold);
}

}  // namespace

std::optional<std::string> why_it_cannot_stop(const IntegratorOptions& options,
                                              double stop_threshold) {
  if (options.follows_rest) return why_rest_cannot_stop(options, stop_threshold);
  constexpr double kWalkS = 120;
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
