#include "ambula/analysis/decisions.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/analysis/tolerance.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/stats/correlation.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"

namespace ambula {
namespace {

// Start thresholds are swept in steps of 1 / kThresholdSteps.
constexpr int kThresholdSteps = 20;
// An activation pattern needs this many windows, which are at least kPatternHopS apart.
constexpr size_t kMinPatternWindows = 30;
constexpr double kPatternHopS = 0.5;

size_t likeliest(std::span<const double> probabilities) {
  return std::ranges::max_element(probabilities) - probabilities.begin();
}

std::optional<size_t> decode_trial(const DecisionRows& rows, const ClassSpan& span, double window_s,
                                   Matrix& confusion) {
  std::optional<size_t> decoded;
  std::vector<double> sums(confusion.n_rows());
  for (auto row = std::ranges::lower_bound(rows, span.onset_s + window_s - kSpanToleranceS, {},
                                           &DecisionRow::time_s);
       row != rows.end() && row->time_s <= span.end_s + kSpanToleranceS; ++row) {
    if (row->probabilities.size() != sums.size() || row->is_in_motion) continue;
    ++confusion(span.label, likeliest(row->probabilities));
    add_scaled(1, row->probabilities, sums);
    decoded = likeliest(sums);
  }
  return decoded;
}

// Gives each movement command to the last trial that began before it. A START instead goes to the
// first trial that contains it, with imagery extended by the grace period. So a START just after
// imagery belongs to that imagery, and not to the rest that follows.
void assign_commands(const DecisionRows& rows, std::optional<size_t> rest,
                     std::span<TrialOutcome> trials) {
  for (const DecisionRow& row : rows) {
    if (!is_movement(row.command)) continue;
    TrialOutcome* owner = nullptr;
    for (TrialOutcome& trial : trials) {
      if (trial.span.onset_s >= row.time_s) break;
      const double grace_s = trial.span.label == rest ? 0 : SelfPacedScorer::kGraceS;
      if (row.command != Command::kStart ||
          (owner == nullptr && row.time_s <= trial.span.end_s + grace_s))
        owner = &trial;
    }
    if (owner == nullptr || owner->command != Command::kNone) continue;
    owner->command = row.command;
    owner->latency_s = row.time_s - owner->span.onset_s;
  }
}

}  // namespace

DecisionRows read_decisions(const std::string& path) {
  LineReader lines(path);
  const std::vector<std::string> columns = split(lines.next().value_or(""), '\t');
  const size_t evidence = place_of(columns, "evidence");
  if (evidence + 5 > columns.size()) fail("{}: this is no table of decisions.", path);
  DecisionRows rows;
  for (auto line = lines.next(); line && lines.was_terminated(); line = lines.next()) {
    const std::vector<std::string> cells = split(*line, '\t');
    const auto time_s = parse_number(cells[0]);
    if (cells.size() != columns.size() || !time_s)
      fail("{}: line {} is damaged.", path, lines.line_number());
    DecisionRow row{*time_s};
    for (size_t column = 1; column < evidence; ++column) {
      if (const auto p = parse_number(cells[column])) row.probabilities.push_back(*p);
    }
    row.evidence = parse_number(cells[evidence]).value_or(0);
    row.command =
        static_cast<Command>(place_of(kCommandWords, cells[evidence + 1]) % kCommandWords.size());
    row.is_moving = cells[evidence + 2] != to_string(DeviceState::kStanding) &&
                    cells[evidence + 2] != to_string(DeviceState::kFault);
    row.has_artefact = cells[evidence + 3] == "1";
    row.is_in_motion = cells[evidence + 4] == "motion";
    if (const size_t score = place_of(columns, "score"); score < cells.size())
      row.steady_score = parse_number(cells[score]).value_or(NAN);
    if (const size_t threshold = place_of(columns, "threshold"); threshold < cells.size())
      row.threshold = parse_number(cells[threshold]).value_or(NAN);
    rows.push_back(std::move(row));
  }
  return rows;
}

double move_probability(const DecisionRow& row, const Recipe& recipe) {
  if (row.probabilities.empty()) return NAN;
  // A resolved recipe has `rest` first.
  const bool stops_on_command =
      row.is_in_motion && recipe.motion && recipe.in_motion().class_index(kStopClass);
  if (stops_on_command) return row.probabilities[0];
  return recipe.rest_class() ? 1 - row.probabilities[0] : row.probabilities.back();
}

Agreement compare(const DecisionRows& rows, std::span<const ClassSpan> spans,
                  const Recipe& recipe) {
  const size_t n_classes = recipe.classes.size();
  Agreement result{Matrix(n_classes, n_classes)};
  std::vector<double> n_asked(n_classes);
  for (const ClassSpan& span : spans) {
    const TrialOutcome& trial = result.trials.emplace_back(
        TrialOutcome{span, decode_trial(rows, span, recipe.window.length_s, result.confusion)});
    if (!trial.decoded) continue;
    ++result.n_decoded;
    ++n_asked[span.label];
    result.n_right += trial.decoded == span.label ? 1 : 0;
  }
  assign_commands(rows, recipe.rest_class(), result.trials);
  std::vector<double> recalls;
  for (size_t label = 0; label < n_classes; ++label) {
    const std::span<const double> counts = result.confusion.row(label);
    if (n_asked[label] > 0)
      recalls.push_back(counts[label] / std::accumulate(counts.begin(), counts.end(), 0.0));
  }
  if (recalls.size() < 2) return result;
  result.balanced_accuracy = mean(recalls);
  result.p_value =
      binomial_tail(result.n_right, result.n_decoded, std::ranges::max(n_asked) / result.n_decoded);
  return result;
}

std::optional<double> motion_accuracy(const DecisionRows& rows, std::span<const IntentSpan> spans,
                                      const Recipe& recipe) {
  Samples is_right(2);
  for (const IntentSpan& span : spans) {
    for (auto row =
             std::ranges::lower_bound(rows, span.onset_s + recipe.window.length_s - kSpanToleranceS,
                                      {}, &DecisionRow::time_s);
         row != rows.end() && row->time_s <= span.end_s + kSpanToleranceS; ++row) {
      if (row->is_in_motion && !row->probabilities.empty())
        is_right[span.move ? 1 : 0].push_back(
            (move_probability(*row, recipe) > 0.5) == span.move ? 1 : 0);
    }
  }
  if (is_right[0].empty() || is_right[1].empty()) return {};
  return mean(each(is_right, mean));
}

std::vector<ThresholdScore> sweep_thresholds(const DecisionRows& rows,
                                             std::span<const ClassSpan> spans, const Model& model) {
  if (!model.thresholds || std::ranges::any_of(rows, &DecisionRow::is_in_motion)) return {};
  const double gap = model.thresholds->start - model.thresholds->stop;
  std::vector<ThresholdScore> points;
  for (int step = 1; step < kThresholdSteps; ++step) {
    const double start = step / static_cast<double>(kThresholdSteps);
    Intention intention(model.recipe.control.integrator, {start, std::max(start - gap, start / 2)});
    SelfPacedScorer scorer(intent_spans(spans, model.recipe.classes));
    bool is_moving = false;
    for (const DecisionRow& row : rows) {
      const Command asked =
          intention.update(move_probability(row, model.recipe), row.has_artefact, row.steady_score);
      const bool changes = asked == (is_moving ? Command::kStop : Command::kStart);
      is_moving ^= changes;
      scorer.observe(row.time_s, changes ? asked : Command::kNone,
                     is_moving ? DeviceState::kWalking : DeviceState::kStanding);
    }
    if (scorer.score().move_spans == 0) return {};
    points.push_back({start, scorer.score()});
  }
  return points;
}

Matrix activation_pattern(const DecisionRows& rows, const Recipe& recipe, const Trace& trace) {
  Spectrometer spectrometer(trace);
  std::vector<double> probabilities;
  Samples logs(kBands.size() * trace.n_eeg);
  double next_s = 0;
  for (const DecisionRow& row : rows) {
    if (row.time_s < next_s || row.probabilities.empty() || row.is_in_motion || row.has_artefact)
      continue;
    // The spectrum is that of the second in the middle of the decoder's window.
    const Matrix* density =
        spectrometer.at(row.time_s - (std::max(recipe.window.length_s, 1.0) + 1) / 2);
    if (density == nullptr) continue;
    next_s = row.time_s + kPatternHopS;
    probabilities.push_back(move_probability(row, recipe));
    for (size_t i = 0; i < logs.size(); ++i)
      logs[i].push_back(std::log(kBands[i / trace.n_eeg].power(density->row(i % trace.n_eeg))));
  }
  if (probabilities.size() < kMinPatternWindows) return {};
  return {kBands.size(), trace.n_eeg, each(logs, [&](const std::vector<double>& values) {
            return pearson_test(values, probabilities).value_or(TestResult{}).effect_size;
          })};
}

}  // namespace ambula
