// Compares what a decoder decided during a run with what the person was asked to do.
#pragma once

#include "ambula/analysis/spectra.h"
#include "ambula/model/model.h"
#include "ambula/recipe/spans.h"

namespace ambula {

struct DecisionRow {
  double time_s = 0;
  std::vector<double> probabilities;  // It is empty for a STOP that came from no window.
  double evidence = 0;
  Command command = Command::kNone;
  bool is_moving = false;
  bool has_artefact = false;
  bool is_in_motion = false;  // True if the motion stage made this decision.
  double steady_score = NAN;
  double threshold = NAN;  // See Decision::threshold. Release 0.1 did not store it.
};

using DecisionRows = std::vector<DecisionRow>;

// Reads a run's decisions.tsv. A last row that was cut off is left out. Throws an InputError if the
// file cannot be read or is damaged.
DecisionRows read_decisions(const std::string& path);

// Returns the probability of wanting to move, which is 1 minus that of `rest`. In a motion stage
// with `stop` it is that of `rest`, and without `rest` it is that of the last class. Returns NaN
// for a row without probabilities.
double move_probability(const DecisionRow& row, const Recipe& recipe);

struct TrialOutcome {
  ClassSpan span;
  // This is the class of highest mean probability, if any window lies wholly inside the trial.
  std::optional<size_t> decoded;
  // This is the trial's first movement command. A START counts up to SelfPacedScorer::kGraceS after
  // the end of imagery.
  Command command = Command::kNone;
  double latency_s = 0;  // This is the time from the trial's onset to that command.
};

struct Agreement {
  Matrix confusion;  // This counts the windows that lie inside a span, [asked][decoded].
  std::vector<TrialOutcome> trials;
  // These two are set only if at least two classes have windows. The accuracy is over windows. The
  // p-value is from a binomial test of the trials, against always guessing the commonest class.
  std::optional<double> balanced_accuracy;
  double p_value = 1;
  size_t n_right = 0;    // This counts the trials that were decoded right.
  size_t n_decoded = 0;  // This counts the trials that were decoded at all.
};

// `rows` must be in order of time, and the labels of `spans` are indices into the recipe's classes.
// Only the static stage's probabilities count.
Agreement compare(const DecisionRows& rows, std::span<const ClassSpan> spans, const Recipe& recipe);

// Returns the balanced accuracy of the motion stage's windows that lie inside `spans`, if it
// decided in spans of both kinds.
std::optional<double> motion_accuracy(const DecisionRows& rows, std::span<const IntentSpan> spans,
                                      const Recipe& recipe);

struct ThresholdScore {
  double threshold = 0;
  SelfPacedScore score;
};

// Replays the recorded probabilities through the model's integrator, with a device that obeys at
// once, for start thresholds from 0.05 to 0.95. The stop threshold keeps the model's distance below
// the start, but is at least half of it. The result is empty if the model has no thresholds, if the
// motion stage made any decision, or if no span asks for movement.
std::vector<ThresholdScore> sweep_thresholds(const DecisionRows& rows,
                                             std::span<const ClassSpan> spans, const Model& model);

// Returns Pearson's correlation of log band power with the probability of moving, [band of
// kBands][EEG channel]. Unlike a decoder's weights, such a pattern shows where the signal comes
// from (Haufe et al. 2014). The matrix is empty if there are too few usable decisions.
Matrix activation_pattern(const DecisionRows& rows, const Recipe& recipe, const Trace& trace);

}  // namespace ambula
