// A protocol's own scores. docs/protocols.md defines each.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/protocol/record.h"

namespace ambula {

struct Score {
  std::vector<std::string> path;  // Its name, after those of the groups that it is in.
  std::optional<double> value;    // None where there is nothing to count.
  bool is_count = false;
};

using Scores = std::vector<Score>;

// WD, as Ferrero et al. (2023) use it, from shares between 0 and 1.
constexpr double weighted_discriminator(double tpr, double accuracy, double fpr) {
  return 0.4 * tpr + 0.6 * accuracy - fpr;
}

// Over the trials that are scored. `class_names` are the model's.
Scores score_trials(const Protocol& protocol, std::span<const std::string> class_names,
                    std::span<const TrialRecord> trials);

}  // namespace ambula
