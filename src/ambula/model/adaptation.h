// When a decoder learns from the unlabelled signal. The loop and cross-validation share it.
#pragma once

#include <algorithm>
#include <cmath>

#include "ambula/recipe/recipe.h"

namespace ambula {

class Adaptation {
 public:
  explicit Adaptation(const ControlRecipe& control)
      : is_on_(control.adapts),
        // Windows overlap, so more than two a second would add time and nothing else.
        every_(std::max(std::llround(control.integrator.rate_hz / 2), 1LL)),
        period_s_(every_ / control.integrator.rate_hz) {}

  // Call it after each decision that had a window, so that no window helps to decode itself.
  void follow(Decoder& decoder, Window window, bool has_artefact) {
    if (is_on_ && !has_artefact && ++n_clean_ % every_ == 0) decoder.adapt(window, period_s_);
  }

 private:
  bool is_on_;
  size_t every_;
  double period_s_;
  size_t n_clean_ = 0;
};

}  // namespace ambula
