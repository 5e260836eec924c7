#include "ambula/control/stopping.h"

#include <fmt/core.h>

#include "ambula/control/intention.h"

namespace ambula {
namespace {

// Sure rest must lead to a STOP within this time.
constexpr double kLongestStopS = 30;
// An integrator is tested after a walk this long.
constexpr double kLongWalkS = 120;

// A model that follows the level of rest is tested after rest and then a short walk. With so much
// rest before it, neither the walk nor what follows moves the level.
constexpr double kRestS = 90;
constexpr double kShortWalkS = 5;
// These are heights of the score above that level.
constexpr double kWalkingHeight = 8;
constexpr double kSureRestHeight = 0.3;

// An artefact has the height 0, which is below kSureRestHeight. So if this test passes, artefacts
// stop the device too.
std::optional<std::string> why_it_cannot_stop_following_rest(const IntegratorOptions& options,
                                                             double stop_threshold) {
  Intention intention(options, {.start = 1, .stop = stop_threshold});
  for (int i = 0; i < kRestS * options.rate_hz; ++i) intention.update(0, false, 0);
  for (int i = 0; i < kShortWalkS * options.rate_hz; ++i)
    intention.update(1, false, kWalkingHeight);
  for (int i = 0; i < kLongestStopS * options.rate_hz; ++i) {
    if (intention.update(0, false, kSureRestHeight) == Command::kStop) return {};
  }
  return fmt::format(
      "After {:g} s of sure rest the evidence is still at {:.3f}, so it would not stop a device "
      "below {:g}. Choose a higher stop threshold, or quicker evidence.",
      kLongestStopS, intention.evidence(), stop_threshold);
}

}  // namespace

std::optional<std::string> why_it_cannot_stop(const IntegratorOptions& options,
                                              double stop_threshold) {
  if (options.follows_rest) return why_it_cannot_stop_following_rest(options, stop_threshold);
  Integrator integrator(options);
  for (int i = 0; i < kLongWalkS * options.rate_hz; ++i) integrator.update(1);
  for (int i = 0; i < kLongestStopS * options.rate_hz; ++i) {
    integrator.update(0);
    if (integrator.evidence() < stop_threshold) return {};
  }
  return fmt::format(
      "After {:g} s of sure rest the integrator '{}' is still at {:.2f}, so it would not stop a "
      "device below {:g}. Choose a quicker integrator, or a higher stop threshold.",
      kLongestStopS, kIntegratorNames[static_cast<size_t>(options.kind)], integrator.evidence(),
      stop_threshold);
}

}  // namespace ambula
