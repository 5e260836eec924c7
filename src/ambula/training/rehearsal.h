// A rehearsal plays held-out predictions through the real integrator and supervisor and a simulated
// exoskeleton, to show how a choice of thresholds would have controlled a device.
#pragma once

#include <array>
#include <vector>

#include "ambula/control/intention.h"
#include "ambula/control/self_paced_score.h"
#include "ambula/training/cross_validate.h"

namespace ambula {

// A policy turns a decoder's probabilities into requests to start and stop.
struct Policy {
  IntegratorOptions integrator;
  Thresholds thresholds;
};

// A rehearsal copies the predictions and keeps no samples, so the data set need not outlive it. The
// spans are divided into kParts contiguous parts, so that a policy can be chosen on some and scored
// on another. Several threads may call its methods at once.
class Rehearsal {
 public:
  static constexpr size_t kParts = 5;

  // `predictions` must come from cross-validating `data` with `predict_decisions` set.
  Rehearsal(const Dataset& data, const CrossValidation& predictions);

  // Plays every run with this policy, and returns the score of each part.
  std::array<SelfPacedScore, kParts> play(const Policy& policy) const;

  // A height is the smoothed steady score above its level in rest, in standard deviations of that
  // score. See Intention::height_of().
  struct Heights {
    double rest = 0;              // This is the mean in cued rest.
    double move = 0;              // This is the mean in imagery.
    std::optional<double> still;  // This is the mean in still rest, if there is any.
    double rest_deviation = 0;    // This is the standard deviation in cued rest.
  };
  // Measures the heights of an integrator that follows rest, as if it never started the device.
  Heights mean_heights(const IntegratorOptions& integrator) const;

  // Returns the probability of moving at each decision of this part whose whole window lies in a
  // span of rest and has no artefact.
  const std::vector<double>& rest_probabilities(size_t part) const { return rest_[part]; }
  double window_s() const { return window_s_; }

 private:
  struct Prediction {
    double time_s = 0;
    double move_probability = 0;
    bool has_artefact = false;
    double steady_score = NAN;
  };
  struct PredictedRun {
    std::vector<Prediction> predictions;
    std::array<std::vector<IntentSpan>, kParts> spans;
    double end_s = 0;
    std::vector<ClassSpan> still_spans;
  };

  double window_s_;
  std::string device_profile_;
  bool has_short_walks_;
  std::vector<PredictedRun> predicted_runs_;
  std::array<std::vector<double>, kParts> rest_;
};

}  // namespace ambula
