#pragma once

#include <cmath>

#include "ambula/geometry/blind_spots.h"
#include "ambula/protocol/record.h"
#include "ambula/therapy/learning.h"

namespace ambula {

// The mean of a window's `muscle` over a trial, or over the rest before it, may be this far from 0.
// That is ten times the power.
inline constexpr double kMostMuscle = 2.3;
// A bar that began at 0 could not show a step backwards.
inline constexpr double kRestingBar = 0.2;

// Tests one trial, look by look, without knowing what its cue asked for.
//
// An electrode whose gain changes looks like a rhythm that falls beneath it. Ignoring all such
// changes would lose much of the rhythms, so only an unusually large one is taken out.
class CuedTrial {
 public:
  // `detector` is for the channels that are measured, and `whiteners` are the meter's.
  CuedTrial(Detector detector, std::span<const Matrix> whiteners);

  // If there is a `lab_score`, that is tested in place of the detector's own.
  void look(const FeatureMeter::Measurement& window, std::optional<double> lab_score = {});
  void spoil();  // The signal had an artefact or a break.

  bool is_spoilt() const { return status_.is_spoilt; }
  size_t n_looks() const { return lesson_.n_looks; }
  const CuedStatus& status() const { return status_; }
  double score() const { return n_looks() > 0 ? lesson_.scores[n_looks() - 1] : NAN; }
  // Returns nullopt if the trial was spoilt, or had no look.
  std::optional<Lesson> lesson() const;

 private:
  Features without_unusual_gains(const Features& mean);
  void test(double score, size_t look);

  Detector detector_;
  BlindSpots gains_;
  Features sum_;
  double muscle_sum_ = 0;
  Lesson lesson_;
  CuedStatus status_;
};

}  // namespace ambula
