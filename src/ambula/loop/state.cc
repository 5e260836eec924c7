#include "ambula/loop/state.h"

#include <fmt/core.h>

namespace ambula {

Tuning tuning_of(const Model& model) {
  const Recipe& recipe = model.recipe;
  return {model.thresholds.value_or(Thresholds{}),
          {recipe.control.threshold_of(recipe.classes.front().name),
           recipe.control.threshold_of(recipe.classes.back().name)}};
}

std::string describe(const Tuning& tuning) {
  return fmt::format("start {:.3g}, stop {:.3g}, classes {:.3g} and {:.3g}, speed {:.3g}",
                     tuning.thresholds.start, tuning.thresholds.stop, tuning.class_thresholds[0],
                     tuning.class_thresholds[1], tuning.speed);
}

std::optional<std::string> describe_gain(double gain) {
  if (gain == 1) return {};
  return fmt::format(
      "The signal is about {:.1f} times as large as in calibration, and is scaled to fit. Check "
      "the amplifier's gain.",
      gain);
}

}  // namespace ambula
