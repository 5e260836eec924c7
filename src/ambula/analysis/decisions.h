// What a decoder decided during a run, against what the person was asked for.
#pragma once

#include "ambula/analysis/spectra.h"
#include "ambula/model/model.h"
#include "ambula/recipe/spans.h"

namespace ambula {

struct DecisionRow {
  double time_s = 0;
  std::vector<double> probabilities;  // None for a STOP that no window led to.
  double evidence = 0;
  Command command = Command::kNone;
  bool is_moving = false;
  bool has_artefact = false;
  bool is_in_motion = false;  // The second model decided.
  double steady_score = NAN;
};

using DecisionRows = std::vector<DecisionRow>;

// A run's decisions.tsv. A last row that was cut off is left out.
DecisionRows read_decisions(const std::string& path);

// Of the class that moves the device: every one but `rest`, or else the last.
double move_probability(const DecisionRow& row, const Recipe& recipe);

struct TrialOutcome {
  ClassSpan span;
  std::optional<size_t> decoded;     // By the mean probability of the windows inside it.
  Command command = Command::kNone;  // The first movement in it, or within a hit's grace.
  double latency_s = 0;
};

struct Agreement {
  Matrix confusion;  // Of the windows that lie inside a span: [asked][decoded].
  std::vector<TrialOutcome> trials;
  // Each needs windows of two classes. The p-value is binomial, of the trials that were decoded
  // right against always giving the commonest class.
  std::optional<double> balanced_accuracy;
  double p_value = 1;
  size_t n_right = 0;
  size_t n_decoded = 0;
};

// `spans` are labelled by the recipe's classes. Only the first model's decisions count.
Agreement compare(const DecisionRows& rows, std::span<const ClassSpan> spans, const Recipe& recipe);

struct SweepPoint {
  double threshold = 0;
  SelfPacedScore score;
};

// The recorded probabilities through the model's integrator again, with a device that obeys at
// once, for start thresholds from 0.05 to 0.95. The stop threshold keeps its distance below.
std::vector<SweepPoint> sweep_thresholds(const DecisionRows& rows, std::span<const ClassSpan> spans,
                                         const Model& model);

// For each of kBands and each EEG channel, the correlation of its log power with the probability
// of moving. Unlike weights, such a pattern shows where the signal comes from (Haufe et al. 2014).
Matrix activation_pattern(const DecisionRows& rows, const Recipe& recipe, const Trace& trace);

}  // namespace ambula
