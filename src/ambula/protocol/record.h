// What happened in each phase: all that the scores need, in memory that does not grow with its
// length.
#pragma once

#include <string>
#include <vector>

#include "ambula/protocol/protocol.h"

namespace ambula {

struct PathRecord {
  std::vector<double> times_to_start_s;  // From when the device stood.
  std::vector<double> times_to_stop_s;   // Of the right stops, from entering the area.
  size_t n_stops = 0;
  size_t n_stop_areas = 0;
  bool failed_to_start = false;
};

struct PhaseRecord {
  const Phase* phase = nullptr;
  double onset_s = 0;
  double planned_s = 0;  // Its longest duration.
  double end_s = 0;
  Outcome outcome = Outcome::kNone;
  std::string decision;

  // Counts of decisions.
  size_t n_windows = 0;
  size_t n_rejected = 0;
  std::vector<size_t> n_by_class;  // Of those that were not rejected.
  size_t n_for_moving = 0;
  size_t n_told_to_move = 0;  // The last command was START.
  size_t n_moving = 0;

  bool began_walking = false;  // As last commanded.
  size_t n_starts = 0;
  size_t n_stops = 0;
  PathRecord path;
};

struct TrialRecord {
  const TrialKind* kind = nullptr;
  std::vector<PhaseRecord> phases;
  Outcome outcome = Outcome::kNone;  // Of its last feedback.
  std::string decision;
};

}  // namespace ambula
