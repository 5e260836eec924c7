#include "ambula/study/trial_json.h"

#include "ambula/io/study.h"
#include "ambula/study/trial_progress.h"

namespace ambula {
namespace {

Json person_json(const ControlledTrial& trial, const std::string& subject,
                 const PersonsProgress& progress) {
  const Enrolment* person = trial.find(subject);
  const bool is_known = person != nullptr && !person->is_blinded;
  return {{"code", subject},
          {"enrolled", person != nullptr},
          {"levels", person != nullptr ? person->levels : std::vector<std::string>()},
          {"arm", is_known ? Json(trial.design.name_of_sequence(person->sequence)) : Json()},
          {"withdrawal", person != nullptr ? or_null(person->withdrawal) : Json()},
          {"attended", progress.attended},
          {"next_visit", progress.next_visit}};
}

}  // namespace

Json trial_json(const std::string& study, const ControlledTrial& trial, double now_s) {
  const TrialDesign& design = trial.design;
  const std::vector<std::string> subjects = list_subjects(study);
  const std::vector<PersonsProgress> progress = read_progress(study, design, subjects, now_s);
  Json people = Json::array();
  for (size_t p = 0; p < subjects.size(); ++p)
    people.push_back(person_json(trial, subjects[p], progress[p]));
  const auto stratum_json = [](const Stratum& stratum) {
    return Json{{"name", stratum.name}, {"levels", stratum.levels}};
  };
  const auto visit_json = [](const Visit& visit) {
    return Json{{"name", visit.name},
                {"treatment", visit.period.has_value()},
                {"has_runs", visit.period || !visit.protocols.empty()}};
  };
  return {{"layout", design.is_crossover ? "crossover" : "parallel"},
          {"blinded", trial.is_blinded},
          {"enrols", trial.is_blinded || !design.is_blinded},
          {"amended", trial.is_amended},
          {"outcome", design.outcome_source + "." + design.outcome_score},
          {"arms", list(design.arms, [](const Arm& arm) { return arm.name; })},
          {"strata", list(design.strata, stratum_json)},
          {"visits", list(design.visits, visit_json)},
          {"people", people}};
}

}  // namespace ambula
