// Chooses the window, integrator and thresholds that give the most and earliest hits within a
// budget of false starts. See docs/models.md.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "ambula/training/rehearsal.h"

namespace ambula {

// What to tell the user.
struct ExpectedControl {
  SelfPacedScore score;  // Each part with a policy that was chosen without it.
  double max_false_starts_per_min = 0;

  // The exact 95% interval of the rate. None without standing rest.
  std::optional<std::array<double, 2>> false_starts_interval() const;
  // How much standing rest, without any false start, would show that the budget is kept.
  double needed_rest_s() const;
  // "within", "over", "unsure" or "too little rest".
  std::string_view verdict() const;
};

struct PolicyFit {
  size_t rehearsal = 0;  // The index of the winner.
  Policy policy;
  ExpectedControl expected;
  bool keeps_budget = true;  // False if none could, or the recipe's own thresholds do not.
};

// What `control` gives is kept. There is one rehearsal for each window.
PolicyFit fit_policy(std::span<const Rehearsal> rehearsals, const ControlRecipe& control);

}  // namespace ambula
