// Held-out predictions, played through the real integrator, supervisor and simulated exoskeleton.
#pragma once

#include <array>
#include <vector>

#include "ambula/control/intention.h"
#include "ambula/control/self_paced_score.h"
#include "ambula/training/cross_validate.h"

namespace ambula {

// All that lies between a decoder's probabilities and a request.
struct Policy {
  IntegratorOptions integrator;
  Thresholds thresholds;
};

// It keeps nothing of the signal. The spans are cut into contiguous parts, so that a policy can be
// chosen on some and scored on another.
class Rehearsal {
 public:
  static constexpr size_t kParts = 5;

  // From CrossValidation::move_probabilities.
  Rehearsal(const Dataset& data, const CrossValidation& predictions);

  std::array<SelfPacedScore, kParts> play(const Policy& policy) const;

  // For an integrator that follows rest: its mean height in each state, if it never starts.
  struct Heights {
    double rest = 0;
    double move = 0;
    std::optional<double> still;
    double rest_deviation = 0;
  };
  Heights mean_heights(const IntegratorOptions& integrator) const;

  // At each decision whose whole window lies in a span of rest, and has no artefact.
  const std::vector<double>& rest_probabilities(size_t part) const { return rest_[part]; }
  double window_s() const { return window_s_; }

 private:
  struct Moment {
    double time_s = 0;
    double move_probability = 0;
    bool has_artefact = false;
    double steady_score = NAN;
  };
  struct Take {
    std::vector<Moment> moments;
    std::array<std::vector<IntentSpan>, kParts> spans;
    double end_s = 0;
    std::vector<ClassSpan> still_spans;
  };

  double window_s_;
  std::vector<Take> takes_;  // One for each run.
  std::array<std::vector<double>, kParts> rest_;
};

}  // namespace ambula
