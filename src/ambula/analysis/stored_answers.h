// A participant's questionnaires.jsonl, which only grows. Its source file also defines those
// functions of analysis/questionnaires.h that store and load.
#pragma once

#include <string>
#include <vector>

#include "ambula/analysis/questionnaires.h"
#include "ambula/io/study_change.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

// Ratings as they are stored. They can be moved and withdrawn without knowing their questionnaire.
struct StoredAnswers {
  Answers answers;
  Json line;  // The last one that gave them.
  size_t entry = 0;
  std::string id;
  bool is_corrected = false;
};

filesystem::path answers_file(const std::string& study, const std::string& subject);

// Returns those that have not been withdrawn, oldest first. Damaged lines are skipped.
std::vector<StoredAnswers> stored_answers(const std::string& study, const std::string& subject);
// Finds them by their `id`, or by their `entry` if `key` is a number. Throws an InputError if the
// participant has none such.
StoredAnswers find_answers(const std::string& study, const std::string& subject, const Json& key);

ScoredAnswers correct_answers(StudyChange& change, const std::string& subject,
                              const StoredAnswers& earlier, const Answers& answers);
void withdraw_answers(StudyChange& change, const std::string& subject, const StoredAnswers& stored);
// They keep their identity, and stay marked if they were corrected.
void move_answers(StudyChange& change, const std::string& subject, const StoredAnswers& stored,
                  const std::string& to_subject, const std::string& to_session);

}  // namespace ambula
