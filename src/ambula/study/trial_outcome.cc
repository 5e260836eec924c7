#include "ambula/study/trial_outcome.h"

#include <algorithm>
#include <cmath>

#include "ambula/analysis/instruments.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/json_files.h"
#include "ambula/platform/filesystem.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

std::optional<double> mean_if_any(const std::vector<double>& values) {
  return values.empty() ? std::nullopt : std::optional(mean(values));
}

// `name` is one of the protocol's scores, or a path in the summary such as "control.hits".
std::optional<double> score_of(const RunResult& run, const std::string& name) {
  const Json summary = read_json_or_null(run.logged.files.extra("summary.json"));
  for (const std::string& path : {"scores." + name, name}) {
    const Json* value = &summary;
    for (const std::string& key : split(path, '.'))
      value = value != nullptr && value->contains(key) ? &value->at(key) : nullptr;
    if (value != nullptr && value->is_number()) return value->get<double>();
  }
  return {};
}

// In a crossover these are halves of the first period's value minus the second's.
std::optional<double> value_of(const PersonsOutcome& person,
                               std::optional<double> MeasuredOutcome::* measure) {
  const std::optional<double>& first = person.periods.front().*measure;
  const std::optional<double>& last = person.periods.back().*measure;
  if (!first || !last) return {};
  return person.periods.size() == 1 ? *first : (*first - *last) / 2;
}

}  // namespace

void require_measurable(const std::string& study, const TrialDesign& design) {
  const std::vector<Instrument> instruments = load_instruments(study);
  const auto instrument = std::ranges::find(instruments, design.outcome_source, &Instrument::name);
  if (instrument != instruments.end()) {
    const std::vector<std::string> scores = each(instrument->scores, &InstrumentScore::name);
    if (std::ranges::count(scores, design.outcome_score) == 0)
      fail("the outcome's instrument has no score '{}'. Its scores are: {}.", design.outcome_score,
           join(scores));
    return;
  }
  const auto is_source = [&](const Prescription& prescription) {
    return filesystem::path(prescription.protocol).stem() == design.outcome_source;
  };
  for (const OutcomeVisits& visits : design.outcome_visits) {
    if (std::ranges::none_of(design.find_visit(visits.outcome)->protocols, is_source))
      fail("the outcome's '{}' is no protocol of the visit {}, and none of the instruments {}.",
           design.outcome_source, visits.outcome, join(each(instruments, &Instrument::name)));
  }
}

std::string unit_of_outcome(const std::string& study, const TrialDesign& design) {
  for (const Instrument& instrument : load_instruments(study)) {
    for (const InstrumentScore& score : instrument.scores) {
      if (instrument.name == design.outcome_source && score.name == design.outcome_score)
        return score.unit;
    }
  }
  return "";
}

std::vector<MeasuredOutcome> measure_outcome(const std::string& study, const TrialDesign& design,
                                             const std::string& subject,
                                             std::span<const RunResult> runs) {
  const std::vector<ScoredAnswers> ratings = load_answers(study, subject);
  const auto at = [&](const std::string& visit) {
    std::vector<double> values;
    for (const ScoredAnswers& rating : ratings) {
      if (rating.answers.questionnaire != design.outcome_source || rating.answers.session != visit)
        continue;
      for (const auto& [name, value] : rating.scores) {
        if (name == design.outcome_score) values.push_back(value);
      }
    }
    const auto is_measure = [&](const RunResult& run) {
      return run.logged.protocol == design.outcome_source && run.session() == visit;
    };
    const bool has_whole_run = std::ranges::any_of(
        runs, [&](const RunResult& run) { return is_measure(run) && run.is_complete; });
    for (const RunResult& run : runs) {
      if (!is_measure(run) || (has_whole_run && !run.is_complete)) continue;
      if (const std::optional<double> score = score_of(run, design.outcome_score))
        values.push_back(*score);
    }
    return mean_if_any(values);
  };
  return each(design.outcome_visits, [&](const OutcomeVisits& visits) {
    return MeasuredOutcome{visits.baseline.empty() ? std::nullopt : at(visits.baseline),
                           at(visits.outcome)};
  });
}

bool PersonsOutcome::is_analysed() const {
  return value_of(*this, &MeasuredOutcome::outcome).has_value();
}

double confidence_of(const TrialDesign& design) { return 1 - 0.05 / (design.arms.size() - 1); }

std::optional<AdjustedDifference> effect_of(size_t arm, const TrialDesign& design,
                                            std::span<const PersonsOutcome> people) {
  std::vector<double> baselines;
  for (const PersonsOutcome& person : people) {
    if (const auto baseline = value_of(person, &MeasuredOutcome::baseline))
      baselines.push_back(*baseline);
  }
  std::vector<Observation> observations;
  for (const PersonsOutcome& person : people) {
    if (const auto outcome = value_of(person, &MeasuredOutcome::outcome))
      observations.push_back(
          {person.sequence, value_of(person, &MeasuredOutcome::baseline).value_or(mean(baselines)),
           *outcome});
  }
  return adjusted_difference(observations, arm, design.arms.size() - 1, confidence_of(design));
}

}  // namespace ambula
