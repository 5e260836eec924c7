// Chooses the window, integrator and thresholds that give the most and earliest hits within a
// budget of false starts. See docs/models.md.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "ambula/training/rehearsal.h"

namespace ambula {

// Holds the hits and false starts that the user can expect of a model.
struct ExpectedControl {
  // With fit_policy(), each part of the rehearsal is scored with a policy that was chosen on the
  // other parts. The other methods score the same trials that set their thresholds.
  SelfPacedScore score;
  double max_false_starts_per_min = 0;  // This is the budget.

  // Returns the exact 95% Poisson interval of the false starts per minute, or nothing if there was
  // no rest during which the device stood.
  std::optional<std::array<double, 2>> false_starts_interval() const;
  // Returns how much standing rest, without any false start, would show that the budget is kept.
  double needed_rest_s() const;
  // Compares the interval with the budget. Returns "within", "over", "unsure" or "too little rest".
  std::string_view verdict() const;
};

struct PolicyFit {
  size_t rehearsal = 0;  // This is the index of the rehearsal whose window was chosen.
  Policy policy;
  ExpectedControl expected;
  bool keeps_budget = true;  // False if no policy that the recipe allows keeps the budget.
};

// Searches for the best policy. `rehearsals` has one entry for each candidate window, and the last
// is preferred unless another is clearly better. An integrator or a threshold that `control` gives
// is kept. The search uses up to thread_limit() threads.
PolicyFit fit_policy(std::span<const Rehearsal> rehearsals, const ControlRecipe& control);

}  // namespace ambula
