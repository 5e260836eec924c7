#include "ambula/study/trial_progress.h"

#include <algorithm>

#include "ambula/analysis/questionnaires.h"
#include "ambula/core/lists.h"
#include "ambula/session/therapy_log.h"

namespace ambula {
namespace {

constexpr double kSameDayS = 12 * 3600;

// An event belongs to the last period that had begun by its visit.
size_t period_at(const std::string& session, const TrialDesign& design) {
  size_t period = 0;
  for (const Visit& visit : design.visits) {
    period = visit.period.value_or(period);
    if (visit.name == session) return period;
  }
  return 0;
}

void add_treatment(const RunResult& run, Spell& spell) {
  if (run.dose) {
    spell.n_movements += run.dose->starts;
    spell.moving_s += run.dose->moving_s;
  }
  if (!run.therapy) return;
  const std::vector<CuedTrialRecord> trials = cued_trials_in(read_log(run.logged.files));
  spell.trials.insert(spell.trials.end(), trials.begin(), trials.end());
}

void add_adverse_event(const ScoredAnswers& event, Spell& spell) {
  ++spell.n_adverse_events;
  for (const auto& [name, value] : event.scores) {
    if (name == "serious" && value > 0) ++spell.n_serious_events;
  }
}

PersonsProgress progress_of(const std::string& study, const TrialDesign& design,
                            const std::string& subject, std::span<const RunResult> runs,
                            double now_s) {
  PersonsProgress progress{.next_visit = design.visits[0].name,
                           .spells = std::vector<Spell>(design.outcome_visits.size()),
                           .outcomes = measure_outcome(study, design, subject, runs)};
  const std::vector<ScoredAnswers> ratings = load_answers(study, subject);
  std::vector<std::string> rated;
  for (const ScoredAnswers& rating : ratings) {
    const Answers& answers = rating.answers;
    if (answers.questionnaire == kAdverseEventInstrument) {
      add_adverse_event(rating, progress.spells[period_at(answers.session, design)]);
    } else {
      rated.push_back(answers.session);
    }
  }
  for (const Visit& visit : design.visits) {
    std::optional<double> last_run_s;
    for (const RunResult& run : runs) {
      if (run.session() != visit.name) continue;
      last_run_s = run.logged.started_s;
      if (visit.period) add_treatment(run, progress.spells[*visit.period]);
    }
    if (!last_run_s && std::ranges::count(rated, visit.name) == 0) continue;
    progress.attended.push_back(visit.name);
    if (visit.period && last_run_s) ++progress.spells[*visit.period].n_treatments;
    const bool is_under_way = last_run_s && now_s - *last_run_s < kSameDayS;
    progress.next_visit =
        is_under_way || &visit == &design.visits.back() ? visit.name : std::next(&visit)->name;
  }
  return progress;
}

}  // namespace

std::vector<PersonsProgress> read_progress(const std::string& study, const TrialDesign& design,
                                           std::span<const std::string> subjects, double now_s) {
  std::vector<std::vector<RunResult>> runs;
  bool has_real_run = false;
  for (const std::string& subject : subjects) {
    runs.push_back(read_results(study, subject));
    std::erase_if(runs.back(), [](const RunResult& run) { return run.exclusion.has_value(); });
    has_real_run |= !std::ranges::all_of(runs.back(), &RunResult::is_simulated);
  }
  std::vector<PersonsProgress> people;
  for (size_t p = 0; p < subjects.size(); ++p) {
    std::erase_if(runs[p], [&](const RunResult& run) { return has_real_run && run.is_simulated; });
    people.push_back(progress_of(study, design, subjects[p], runs[p], now_s));
  }
  return people;
}

}  // namespace ambula
