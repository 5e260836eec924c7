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

// What therapy's decoder has made of a trial. It never knows what the cue asked for.
enum class CuedFinding { kOpen, kDetected, kNotDetected, kArtefact, kUnjudged };
inline constexpr std::array<std::string_view, 5> kFindingNames{"open", "detected", "not_detected",
                                                               "artefact", "unjudged"};

// The state of that decoder, at one sample.
struct CuedStatus {
  bool is_ready = false;  // The rhythms have recovered, and the last trial has been learned.
  CuedFinding finding = CuedFinding::kOpen;
  bool is_over = false;  // The trial has had its last look, or an artefact.
  double bar = 0;        // From 0 to 1, which is a detection.
  size_t n_looks = 0;
  bool is_spoilt = false;  // It has had an artefact, even if only after its finding.
  bool is_judged = false;  // Enough had been learned at its cue for it to be detected.
};

struct CuedTrialRecord {
  double onset_s = 0;
  bool is_catch = false;
  CuedFinding finding = CuedFinding::kOpen;
  double decided_s = 0;    // From the cue.
  bool has_moved = false;  // The device was commanded to move. Without a detection, that was help.
  // In a sham, `finding` is that of the person's own decoder, and they were shown this one.
  std::optional<CuedFinding> shown;
  // These two are known only in a log: when the person was shown the finding, from the cue, and how
  // many of the protocol's trials had been done before.
  double shown_s = 0;
  size_t place = 0;
};

// Counts a run's, a day's or a course's trials of therapy.
struct TrialCounts {
  // These four count only trials that were judged, and had no artefact.
  size_t n_attempts = 0;
  size_t n_detected = 0;
  size_t n_catches = 0;
  size_t n_false = 0;

  size_t n_artefacts = 0;
  size_t n_unjudged = 0;
  size_t n_cues_to_move = 0;
  size_t n_moved = 0;
  size_t n_helped = 0;

  void add(const CuedTrialRecord& trial);
  bool operator==(const TrialCounts&) const = default;
};

}  // namespace ambula
