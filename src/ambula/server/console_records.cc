// These methods of Console change the study's records, and report on them.
#include <algorithm>

#include "ambula/analysis/study_recipe.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/report/report.h"
#include "ambula/server/catalogue.h"
#include "ambula/server/console.h"
#include "ambula/server/uploads.h"
#include "ambula/server/views.h"
#include "ambula/session/run_json.h"
#include "ambula/study/records.h"
#include "ambula/study/refile.h"

namespace ambula::server {
namespace {

// `recipe` is used if the runs name none.
Json make_report(report::ReportOptions options, const std::string& study,
                 const std::string& recipe) {
  const std::optional<Recipe> named =
      find_recipe(find_inputs(options.paths, {}).runs, options.warnings);
  options.analysis = analysis_for(named ? *named : load_recipe(shipped_or_inside(study, recipe)));
  make_folder(std::filesystem::path(options.output).parent_path());
  const report::ReportSummary summary = report::write_report(options);
  return {{"findings", summary.findings}, {"html", summary.html}};
}

}  // namespace

Json Console::refile(const Json& json) {
  const std::scoped_lock starting(starting_);
  Setup chosen = setup();
  make_idle();
  const Refiling refiling{chosen.subject, json.value("session", ""),
                          std::string(trim(json.value("to_subject", chosen.subject))),
                          std::string(trim(json.value("to_session", "")))};
  const std::vector<std::string> warnings = ambula::refile(study_, refiling);
  // The rest of the day goes where its beginning went.
  if (refiling.session.empty() || refiling.session == chosen.session) {
    chosen.subject = bids_label(refiling.to_subject, "sub", "");
    if (!refiling.to_session.empty()) {
      chosen.session = bids_label(refiling.to_session, "ses", "");
      chosen.follows_date = false;
    }
  }
  choose(chosen);
  return {{"warnings", warnings}};
}

Json Console::import(const Json& json) {
  const std::scoped_lock starting(starting_);
  make_idle();
  return import_file(study_, setup(), json);
}

Json Console::report() {
  const std::scoped_lock starting(starting_);
  const Setup chosen = setup();
  make_idle();
  if (find_runs(study_, chosen.subject).empty()) fail("This participant has no runs yet.");
  return make_report({.paths = {std::filesystem::path(study_) / ("sub-" + chosen.subject)},
                      .output = subject_extras(study_, chosen.subject) / "report.html"},
                     study_, chosen.recipe);
}

Json Console::study_report() {
  const std::scoped_lock starting(starting_);
  make_idle();
  if (find_runs(study_).empty()) fail("This study has no runs yet.");
  return make_report({.paths = {study_},
                      .output = std::filesystem::path(study_) / "derivatives/ambula/report.html"},
                     study_, read_records(study_).setup.value("recipe", Setup{}.recipe));
}

Json Console::answer(const Json& json) {
  const Setup chosen = setup();
  Answers answers;
  answers.questionnaire = json.at("questionnaire");
  answers.session = chosen.session;
  answers.moment = json.value("moment", "");
  for (const Json& rating : json.at("ratings"))
    answers.ratings.push_back(rating.is_null() ? std::nullopt
                                               : std::optional(rating.get<double>()));
  if (!json.contains("corrects")) return to_json(store_answers(study_, chosen.subject, answers));
  const size_t entry = json["corrects"];
  const std::vector<ScoredAnswers> stored = load_answers(study_, chosen.subject);
  const auto earlier = std::ranges::find(stored, entry, &ScoredAnswers::entry);
  if (earlier == stored.end()) fail("There is no such questionnaire. Load the page again.");
  answers.session = earlier->answers.session;
  const ScoredAnswers corrected = correct_answers(study_, chosen.subject, entry, answers);
  log_change(study_, "rating",
             {{"subject", chosen.subject},
              {"questionnaire", answers.questionnaire},
              {"ratings", json["ratings"]},
              {"was", list(earlier->answers.ratings, or_null<double>)}});
  return to_json(corrected);
}

}  // namespace ambula::server
