// Decides when a decoder adapts to the unlabelled signal. The loop and cross-validation share this
// class, so that both adapt in the same way.
#pragma once

#include <algorithm>
#include <cmath>

#include "ambula/recipe/recipe.h"

namespace ambula {

class Adaptation {
 public:
  explicit Adaptation(const ControlRecipe& control)
      : is_on_(control.adapts),
        windows_per_update_(
            std::max(std::llround(control.integrator.rate_hz / kUpdateRateHz), 1LL)),
        period_s_(windows_per_update_ / control.integrator.rate_hz) {}

  // Passes about two artefact-free windows a second on to Decoder::adapt(). Call it after each
  // decision that had a window, and not before, so that no window helps to decode itself.
  void follow(Decoder& decoder, Window window, bool has_artefact) {
    if (is_on_ && !has_artefact && ++n_clean_windows_ % windows_per_update_ == 0)
      decoder.adapt(window, period_s_);
  }

 private:
  // Windows overlap, so adapting more often would cost time and add no information.
  static constexpr double kUpdateRateHz = 2;

  bool is_on_;
  size_t windows_per_update_;
  double period_s_;
  size_t n_clean_windows_ = 0;
};

}  // namespace ambula
