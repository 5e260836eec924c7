#include "ambula/protocol/choice.h"

#include <algorithm>

namespace ambula {

Choice::Choice(const Recipe& recipe) : recipe_(recipe) {}

void Choice::begin(const Phase& phase) {
  phase_ = &phase;
  integrators_.assign(recipe_.classes.size(), Integrator(recipe_.control.integrator));
  for (Integrator& integrator : integrators_) integrator.reset_to_chance(1.0 / integrators_.size());
}

std::optional<size_t> Choice::read(const Reading& reading) {
  const std::span<const double> p = reading.probabilities;
  if (p.size() != integrators_.size()) {
    begin(*phase_);
    return {};
  }
  const size_t likeliest = std::ranges::max_element(p) - p.begin();
  if (reading.has_artefact ||
      (phase_->feedback == Feedback::kAssisted && recipe_.class_index(phase_->wanted) != likeliest))
    return {};
  for (size_t label = 0; label < p.size(); ++label) integrators_[label].update(p[label]);
  // Only a class that this very window favours can win.
  const bool has_won =
      recipe_.class_index(phase_->default_class) != likeliest &&
      evidence(likeliest) >= recipe_.control.threshold_of(recipe_.classes[likeliest].name);
  return has_won ? std::optional(likeliest) : std::nullopt;
}

}  // namespace ambula
