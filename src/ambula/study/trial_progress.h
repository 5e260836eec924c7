// What each person of a controlled trial has had, from their runs and ratings. No signal is read.
#pragma once

#include "ambula/study/trial_outcome.h"

namespace ambula {

inline constexpr std::string_view kAdverseEventInstrument = "adverse-event";

// One person's time in one arm. In a parallel trial that is all of it.
struct Spell {
  size_t n_treatments = 0;  // The visits of treatment that have a run.
  size_t n_movements = 0;
  double moving_s = 0;
  std::vector<CuedTrialRecord> trials;  // They are as shown while the person is blinded.
  size_t n_adverse_events = 0;
  size_t n_serious_events = 0;
};

struct PersonsProgress {
  std::vector<std::string> attended;  // The visits that have a run or a rating, in order.
  // It is the last of those if a run began there today, and else the one after it, if any.
  std::string next_visit;
  std::vector<Spell> spells;  // One for each period.
  std::vector<MeasuredOutcome> outcomes;
};

// Returns one for each of `subjects`, who need not be enrolled. Excluded runs do not count, and
// nor do simulated ones if anybody's EEG is real.
std::vector<PersonsProgress> read_progress(const std::string& study, const TrialDesign& design,
                                           std::span<const std::string> subjects, double now_s);

}  // namespace ambula
