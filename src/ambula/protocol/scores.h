// A protocol's own scores. docs/protocols.md defines each.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/control/self_paced_score.h"
#include "ambula/protocol/record.h"

namespace ambula {

struct Score {
  std::vector<std::string> path;  // The names of the groups that the score is in, and then its own.
  std::optional<double> value;    // Unset where there is nothing to count.
  bool is_count = false;
};

using Scores = std::vector<Score>;

// The weighted discriminator (WD), as Ferrero et al. (2023) use it. All three arguments are shares
// between 0 and 1.
constexpr double weighted_discriminator(double tpr, double accuracy, double fpr) {
  return 0.4 * tpr + 0.6 * accuracy - fpr;
}

// Scores the trials whose kind is scored, as `protocol.scoring` asks. The first score is always
// their number. `class_names` are the model's.
Scores score_trials(const Protocol& protocol, std::span<const std::string> class_names,
                    std::span<const TrialRecord> trials);

// Scores the decoder's choices between rest and moving as self-paced control is scored. A hit is a
// choice to move where that was asked for, and a false start is one in rest. The device may have
// done otherwise, as when it follows the cue.
SelfPacedScore control_in_choices(std::span<const TrialRecord> trials);

}  // namespace ambula
