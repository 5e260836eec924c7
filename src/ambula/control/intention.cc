#include "ambula/control/intention.h"

namespace ambula {

Command Intention::update(double move_probability, bool has_artefact) {
  if (!(move_probability >= 0 && move_probability <= 1)) return interrupt();
  integrator_.update(has_artefact ? 0 : move_probability);
  if (evidence() < thresholds_.stop) return Command::kStop;
  return evidence() >= thresholds_.start && !has_artefact ? Command::kStart : Command::kNone;
}

Command Intention::interrupt() {
  integrator_.reset();
  return Command::kStop;
}

}  // namespace ambula
