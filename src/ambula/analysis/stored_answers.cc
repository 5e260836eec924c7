#include "ambula/analysis/stored_answers.h"

#include <algorithm>
#include <map>

#include "ambula/analysis/instruments.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/io/checksums.h"
#include "ambula/io/json_files.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

// Each line has its own version. Version 2 adds lines that correct or withdraw an earlier one.
constexpr int kAnswersVersion = 1;
constexpr int kCorrectionVersion = 2;

Json line_of(const ScoredAnswers& scored) {
  const Answers& answers = scored.answers;
  Json line{{"version", kAnswersVersion},
            {"id", scored.id},
            {"questionnaire", answers.questionnaire},
            {"session", answers.session},
            {"moment", answers.moment},
            {"ratings", list(answers.ratings, or_null<double>)}};
  for (const auto& [name, score] : scored.scores) line["scores"][name] = score;
  if (!answers.texts.empty()) line["texts"] = answers.texts;
  if (!scored.units.empty()) line["units"] = scored.units;
  if (!scored.remarks.empty()) line["remarks"] = scored.remarks;
  if (!scored.is_compared) line["compared"] = false;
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
  answers.texts = line.value("texts", answers.texts);
  return answers;
}

// A lab may change or remove its own instrument's file, so those answers keep the scores that they
// were stored with.
ScoredAnswers scored_as_stored(const StoredAnswers& stored) {
  if (std::ranges::count(shipped_instruments(), stored.answers.questionnaire, &Instrument::name) >
      0)
    return score_answers(stored.answers);
  ScoredAnswers scored{.answers = stored.answers,
                       .remarks = stored.line.value("remarks", ""),
                       .is_compared = stored.line.value("compared", true)};
  scored.units = stored.line.value("units", scored.units);
  for (const auto& [name, score] : stored.line.at("scores").items())
    scored.scores.emplace_back(name, score.get<double>());
  return scored;
}

void append_correction(StudyChange& change, const std::string& subject, size_t entry, Json line) {
  line["version"] = kCorrectionVersion;
  line["corrects"] = entry;
  change.append_line(answers_file(change.study(), subject), line);
}

}  // namespace

filesystem::path answers_file(const std::string& study, const std::string& subject) {
  return subject_extras(study, subject) / "questionnaires.jsonl";
}

std::vector<StoredAnswers> stored_answers(const std::string& study, const std::string& subject) {
  settle_study(study);
  std::map<size_t, StoredAnswers> by_entry;
  size_t n_lines = 0;
  for (const Json& line : read_json_lines(answers_file(study, subject))) {
    ++n_lines;
    try {
      const size_t entry = line.value("corrects", n_lines);
      if (line.contains("withdrawn")) {
        by_entry.erase(entry);
        continue;
      }
      // Earlier releases gave no identity, so it comes from the first line and its place.
      const std::string id =
          by_entry.contains(entry)
              ? by_entry[entry].id
              : line.value("id", id_from(fmt::format("{} {} {}", subject, entry, line.dump())));
      by_entry[entry] = {answers_in(line), line, entry, id,
                         entry != n_lines || line.value("corrected", false)};
    } catch (const Json::exception&) {
      continue;
    }
  }
  return each(by_entry, [](const auto& entry) { return entry.second; });
}

StoredAnswers find_answers(const std::string& study, const std::string& subject, const Json& key) {
  for (const StoredAnswers& stored : stored_answers(study, subject)) {
    if (key == stored.id || key == stored.entry) return stored;
  }
  fail("{} has no such questionnaire. It may have been moved or withdrawn. Load the page again.",
       subject);
}

ScoredAnswers correct_answers(StudyChange& change, const std::string& subject,
                              const StoredAnswers& earlier, const Answers& answers) {
  ScoredAnswers scored = score_answers(change.study(), answers);
  scored.entry = earlier.entry;
  scored.id = earlier.id;
  scored.is_corrected = true;
  append_correction(change, subject, earlier.entry, line_of(scored));
  return scored;
}

void withdraw_answers(StudyChange& change, const std::string& subject,
                      const StoredAnswers& stored) {
  append_correction(change, subject, stored.entry, {{"withdrawn", true}});
}

void move_answers(StudyChange& change, const std::string& subject, const StoredAnswers& stored,
                  const std::string& to_subject, const std::string& to_session) {
  withdraw_answers(change, subject, stored);
  Json line = stored.line;
  line.erase("corrects");
  line.update({{"version", kAnswersVersion}, {"id", stored.id}, {"session", to_session}});
  if (stored.is_corrected) line["corrected"] = true;
  change.append_line(answers_file(change.study(), to_subject), line);
}

ScoredAnswers store_answers(const std::string& study, const std::string& subject,
                            const Answers& answers) {
  ScoredAnswers scored = score_answers(study, answers);
  scored.id = new_id();
  StudyChange change(study);
  scored.entry = change.append_line(answers_file(study, subject), line_of(scored));
  change.commit();
  return scored;
}

ScoredAnswers correct_answers(const std::string& study, const std::string& subject, size_t entry,
                              const Answers& answers) {
  StudyChange change(study);
  ScoredAnswers scored =
      correct_answers(change, subject, find_answers(study, subject, entry), answers);
  change.commit();
  return scored;
}

void withdraw_answers(const std::string& study, const std::string& subject, size_t entry) {
  StudyChange change(study);
  withdraw_answers(change, subject, find_answers(study, subject, entry));
  change.commit();
}

std::vector<ScoredAnswers> load_answers(const std::string& study, const std::string& subject) {
  std::vector<ScoredAnswers> loaded;
  for (const StoredAnswers& stored : stored_answers(study, subject)) {
    try {
      loaded.push_back(scored_as_stored(stored));
    } catch (const std::exception&) {
      continue;
    }
    loaded.back().entry = stored.entry;
    loaded.back().id = stored.id;
    loaded.back().is_corrected = stored.is_corrected;
  }
  return loaded;
}

}  // namespace ambula
