// Records what happened in each phase. It is all that the scores need, and holds counts, so that it
// does not grow with each decision.
#pragma once

#include <string>
#include <vector>

#include "ambula/protocol/protocol.h"

namespace ambula {

struct PathRecord {
  std::vector<double> times_to_start_s;  // Each counts from when the device came to stand.
  std::vector<double> times_to_stop_s;   // One for each correct stop, from entering its area.
  size_t n_stops = 0;
  size_t n_stop_areas = 0;
  bool failed_to_start = false;
};

struct PhaseRecord {
  const Phase* phase = nullptr;
  double onset_s = 0;
  double planned_s = 0;  // The duration that was drawn. Feedback may have ended it sooner.
  double end_s = 0;
  Outcome outcome = Outcome::kNone;
  std::string decision;

  // These count the decoder's windows during the phase.
  size_t n_windows = 0;
  size_t n_rejected = 0;
  std::vector<size_t> n_by_class;  // The windows that were not rejected, by their likeliest class.
  size_t n_for_moving = 0;         // The probability of moving was over 0.5.
  size_t n_told_to_move = 0;       // The last command was START.
  size_t n_moving = 0;             // The device did not report STANDING.

  bool began_walking = false;  // The last command before the phase was START.
  size_t n_starts = 0;
  size_t n_stops = 0;
  PathRecord path;
};

struct TrialRecord {
  const TrialKind* kind = nullptr;
  std::vector<PhaseRecord> phases;
  Outcome outcome = Outcome::kNone;  // The outcome of the trial's last feedback.
  std::string decision;
};

}  // namespace ambula
