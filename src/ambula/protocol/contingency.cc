#include "ambula/protocol/contingency.h"

#include <fmt/core.h>

#include <cmath>

#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr double kZ95 = 1.959963984540054;
// With fewer judged trials of either kind, even a fair contingency is often missed.
constexpr size_t kEnoughTrials = 15;
constexpr double kManyArtefactsShare = 0.2;

std::array<double, 2> wilson_interval(double n_hits, double n) {
  const double z2 = kZ95 * kZ95;
  const double centre = (n_hits + z2 / 2) / (n + z2);
  const double half = kZ95 * std::sqrt(n_hits * (n - n_hits) / n + z2 / 4) / (n + z2);
  return {centre - half, centre + half};
}

std::optional<double> share(double part, double whole) {
  return whole > 0 ? std::optional(part / whole) : std::nullopt;
}

std::string verdict_on(const TrialCounts& counts, const Contingency& contingency) {
  if (contingency.is_above_chance()) return "That is better than chance.";
  if (std::min(counts.n_attempts, counts.n_catches) < kEnoughTrials)
    return "That is not yet better than chance, and there are too few trials to tell.";
  return "That is no better than chance, so the movements are not shown to follow the person's "
         "attempts. Check the signal and mend any bad channel. Then ask them to attempt the "
         "movement instead of imagining it, or to try another limb.";
}

}  // namespace

void TrialCounts::add(const CuedTrialRecord& trial) {
  const bool is_detected = trial.finding == CuedFinding::kDetected;
  if (is_detected || trial.finding == CuedFinding::kNotDetected) {
    ++(trial.is_catch ? n_catches : n_attempts);
    if (is_detected) ++(trial.is_catch ? n_false : n_detected);
  } else {
    ++(trial.finding == CuedFinding::kArtefact ? n_artefacts : n_unjudged);
  }
  if (!trial.is_catch) ++n_cues_to_move;
  if (trial.has_moved) ++n_moved;
  if (trial.has_moved && trial.shown.value_or(trial.finding) != CuedFinding::kDetected) ++n_helped;
}

bool earns_movement(const CuedTrialRecord& trial, TherapyOptions::Help help) {
  using enum TherapyOptions::Help;
  return !trial.is_catch && (trial.finding == CuedFinding::kDetected ||
                             (trial.finding == CuedFinding::kUnjudged && help != kNever) ||
                             (trial.finding == CuedFinding::kNotDetected && help == kAlways));
}

TrialCounts count_trials(std::span<const CuedTrialRecord> trials) {
  TrialCounts counts;
  for (const CuedTrialRecord& trial : trials) counts.add(trial);
  return counts;
}

std::optional<Contingency> contingency_of(const TrialCounts& counts) {
  const std::optional<double> hits = share(counts.n_detected, counts.n_attempts);
  const std::optional<double> falses = share(counts.n_false, counts.n_catches);
  if (!hits || !falses) return {};
  const auto [low_hits, high_hits] = wilson_interval(counts.n_detected, counts.n_attempts);
  const auto [low_falses, high_falses] = wilson_interval(counts.n_false, counts.n_catches);
  const double value = *hits - *falses;
  return Contingency{*hits, *falses, value,
                     value - std::hypot(*hits - low_hits, high_falses - *falses),
                     value + std::hypot(high_hits - *hits, *falses - low_falses)};
}

std::optional<double> feedback_contingency(std::span<const CuedTrialRecord> trials) {
  const auto share_moved = [&](CuedFinding finding) {
    double n_found = 0;
    double n_moved = 0;
    for (const CuedTrialRecord& trial : trials) {
      if (trial.is_catch || trial.finding != finding) continue;
      ++n_found;
      n_moved += trial.has_moved ? 1 : 0;
    }
    return share(n_moved, n_found);
  };
  const std::optional<double> if_detected = share_moved(CuedFinding::kDetected);
  const std::optional<double> if_missed = share_moved(CuedFinding::kNotDetected);
  if (!if_detected && !if_missed) return {};
  return if_detected.value_or(0) - if_missed.value_or(0);
}

std::vector<CuedTrialRecord> as_shown(std::vector<CuedTrialRecord> trials) {
  for (CuedTrialRecord& trial : trials) trial.finding = trial.shown.value_or(trial.finding);
  return trials;
}

Scores score_cued_trials(std::span<const CuedTrialRecord> trials) {
  const TrialCounts counts = count_trials(trials);
  const std::optional<Contingency> contingency = contingency_of(counts);
  const auto count = [](const char* name, size_t n) {
    return Score{{name}, static_cast<double>(n), true};
  };
  const auto figure = [&](const char* name, double Contingency::* member) {
    return Score{{name}, contingency ? std::optional(*contingency.*member) : std::nullopt};
  };
  std::vector<double> times_s;
  for (const CuedTrialRecord& trial : trials) {
    if (!trial.is_catch && trial.finding == CuedFinding::kDetected)
      times_s.push_back(trial.decided_s);
  }
  return {count("trials", trials.size()),
          count("attempts", counts.n_attempts),
          count("detections", counts.n_detected),
          {{"detection_rate"}, share(counts.n_detected, counts.n_attempts)},
          count("catch_trials", counts.n_catches),
          count("false_detections", counts.n_false),
          {{"false_detection_rate"}, share(counts.n_false, counts.n_catches)},
          figure("contingency", &Contingency::value),
          figure("contingency_low", &Contingency::low),
          figure("contingency_high", &Contingency::high),
          {{"median_decided_s"},
           times_s.empty() ? std::nullopt : std::optional(quantile(times_s, 0.5))},
          {{"assist_rate"}, share(counts.n_moved, counts.n_cues_to_move)},
          count("helped", counts.n_helped),
          count("unjudged_trials", counts.n_unjudged),
          count("artefact_trials", counts.n_artefacts)};
}

std::string describe_contingency(const TrialCounts& counts) {
  std::string text = "Too few trials have been judged to say whether attempts are detected.";
  if (const std::optional<Contingency> contingency = contingency_of(counts)) {
    text = fmt::format(
        "{} of {} attempts were detected, and so were {} of {} catch trials. The contingency is "
        "{:.2f} (95% interval {:.2f} to {:.2f}). {}",
        counts.n_detected, counts.n_attempts, counts.n_false, counts.n_catches, contingency->value,
        contingency->low, contingency->high, verdict_on(counts, *contingency));
  }
  if (counts.n_helped > 0)
    text +=
        fmt::format(" Movements that were given as help, and are no success: {}.", counts.n_helped);
  if (counts.n_artefacts == 0) return text;
  text += fmt::format(" Trials that were set apart for an artefact: {}.", counts.n_artefacts);
  const size_t n_all =
      counts.n_attempts + counts.n_catches + counts.n_unjudged + counts.n_artefacts;
  if (counts.n_artefacts > kManyArtefactsShare * n_all)
    text += " Remind the person to keep their jaw and face loose, and check the electrodes.";
  return text;
}

}  // namespace ambula
