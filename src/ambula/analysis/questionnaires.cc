#include "ambula/analysis/questionnaires.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "ambula/core/error.h"
#include "ambula/core/json.h"
#include "ambula/core/lists.h"
#include "ambula/io/json_files.h"
#include "ambula/io/study.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

// Each line has its own version. Version 2 adds lines that correct or withdraw an earlier one.
constexpr int kAnswersVersion = 1;
constexpr int kCorrectionVersion = 2;
constexpr double kBorgWarning = 17;  // A rating of exertion from here upwards gives a warning.
constexpr size_t kMaxMomentLength = 200;

std::string path_of(const std::string& study, const std::string& subject) {
  return subject_extras(study, subject) / "questionnaires.jsonl";
}

Json line_of(const ScoredAnswers& scored) {
  const Answers& answers = scored.answers;
  Json line{{"version", kAnswersVersion},
            {"questionnaire", answers.questionnaire},
            {"session", answers.session},
            {"moment", answers.moment},
            {"ratings", list(answers.ratings, or_null<double>)}};
  for (const auto& [name, score] : scored.scores) line["scores"][name] = score;
  return line;
}

Answers answers_in(const Json& line) {
  Answers answers;
  answers.questionnaire = line.at("questionnaire");
  answers.session = line.at("session");
  answers.moment = line.at("moment");
  for (const Json& rating : line.at("ratings"))
    answers.ratings.push_back(rating.is_null() ? std::nullopt
                                               : std::optional(rating.get<double>()));
  return answers;
}

void append_correction(const std::string& study, const std::string& subject, size_t entry,
                       Json line) {
  if (std::ranges::count(load_answers(study, subject), entry, &ScoredAnswers::entry) == 0)
    fail("{} has no stored questionnaire with the number {}. Load the page again.", subject, entry);
  line["version"] = kCorrectionVersion;
  line["corrects"] = entry;
  append_json_line(path_of(study, subject), line);
}

}  // namespace

std::span<const Questionnaire> questionnaires() {
  static const std::vector<Questionnaire> all{
      {"Borg", 1, 6, 20, 0, {{"exertion", {1}}}},
      {"NASA-TLX", 6, 0, 100, 0, {{"raw workload", {1, 2, 3, 4, 5, 6}}}},
      {"QUEST 2.0",
       12,
       1,
       5,
       6,
       {{"device", {1, 2, 3, 4, 5, 6, 7, 8}},
        {"services", {9, 10, 11, 12}},
        {"total", {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}}}},
      {"MIQ-3",
       12,
       1,
       7,
       0,
       {{"kinaesthetic", {1, 4, 7, 10}},
        {"internal visual", {2, 5, 8, 11}},
        {"external visual", {3, 6, 9, 12}}}},
  };
  return all;
}

ScoredAnswers score_answers(const Answers& answers) {
  const auto form =
      std::ranges::find(questionnaires(), answers.questionnaire, &Questionnaire::name);
  if (form == questionnaires().end())
    fail("There is no questionnaire '{}'. Choose from: Borg, NASA-TLX, QUEST 2.0, MIQ-3.",
         answers.questionnaire);
  if (answers.ratings.size() != form->n_items)
    fail("{} has {} items. Give a rating for each.", form->name, form->n_items);
  if (answers.moment.size() > kMaxMomentLength)
    fail("The moment is too long. Use at most {} characters.", kMaxMomentLength);
  size_t n_unanswered = 0;
  for (size_t i = 0; i < form->n_items; ++i) {
    const std::optional<double> rating = answers.ratings[i];
    if (rating ? *rating < form->lowest || *rating > form->highest || *rating != std::round(*rating)
               : ++n_unanswered > form->max_unanswered)
      fail("Item {} of {} needs a whole number from {} to {}.", i + 1, form->name, form->lowest,
           form->highest);
  }
  ScoredAnswers scored{answers};
  for (const Scale& scale : form->scales) {
    std::vector<double> ratings;
    for (const size_t item : scale.items) {
      if (answers.ratings[item - 1]) ratings.push_back(*answers.ratings[item - 1]);
    }
    if (!ratings.empty()) scored.scores.emplace_back(scale.name, mean(ratings));
  }
  if (form->name == "Borg" && scored.scores[0].second >= kBorgWarning)
    scored.warning =
        "The exertion is near the top of the scale. Rest, and consider ending the day.";
  return scored;
}

ScoredAnswers store_answers(const std::string& study, const std::string& subject,
                            const Answers& answers) {
  ScoredAnswers scored = score_answers(answers);
  append_json_line(path_of(study, subject), line_of(scored));
  return scored;
}

ScoredAnswers correct_answers(const std::string& study, const std::string& subject, size_t entry,
                              const Answers& answers) {
  ScoredAnswers scored = score_answers(answers);
  append_correction(study, subject, entry, line_of(scored));
  return scored;
}

void withdraw_answers(const std::string& study, const std::string& subject, size_t entry) {
  append_correction(study, subject, entry, {{"withdrawn", true}});
}

std::vector<ScoredAnswers> load_answers(const std::string& study, const std::string& subject) {
  std::map<size_t, ScoredAnswers> by_entry;
  size_t n_lines = 0;
  for (const Json& line : read_json_lines(path_of(study, subject))) {
    ++n_lines;
    try {
      const size_t entry = line.value("corrects", n_lines);
      if (line.contains("withdrawn")) {
        by_entry.erase(entry);
        continue;
      }
      ScoredAnswers scored = score_answers(answers_in(line));
      scored.entry = entry;
      scored.is_corrected = entry != n_lines;
      by_entry[entry] = scored;
    } catch (const std::exception&) {
      continue;
    }
  }
  return each(by_entry, [](const auto& entry) { return entry.second; });
}

}  // namespace ambula
