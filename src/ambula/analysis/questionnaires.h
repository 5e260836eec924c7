// Scores and stores the answers to questionnaires, clinical tests and forms. Ambula holds no
// questionnaire's wording, since that belongs to its authors.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace ambula {

struct Scale {
  std::string_view name;
  std::vector<size_t> items;  // Items count from 1. The scale's score is the mean of their ratings.
};

struct Questionnaire {
  std::string_view name;
  size_t n_items = 0;
  int lowest = 0;
  int highest = 0;
  size_t max_unanswered = 0;
  std::vector<Scale> scales;
};

// Returns the four questionnaires. The files in instruments/ define these and the other
// instruments.
std::span<const Questionnaire> questionnaires();

struct Answers {
  std::string questionnaire;
  std::string session;
  std::string moment;  // This says when it was answered, as in "after calibration".
  std::vector<std::optional<double>> ratings;  // There is one for each item, unset if unanswered.
  std::map<std::string, std::string> texts;  // These answer the items of free text, by their names.
};

struct ScoredAnswers {
  Answers answers;
  // Each pair is a scale's name and its score. A scale with no answered item is left out.
  std::vector<std::pair<std::string, double>> scores;
  std::string warning;  // It is empty unless a score has reached its instrument's limit.
  size_t entry = 0;     // This is its line in the subject's file, from 1, or 0 if it is not stored.
  bool is_corrected = false;
  std::string id;  // It stays the same wherever the answers are filed. It is empty if not stored.
  std::map<std::string, std::string> units;  // These are of the scores that have one, by name.
  std::string remarks;      // This has each choice and text in words, after its item's label.
  bool is_compared = true;  // It is false for a record of an event, whose scores are no measures.
};

// Throws an InputError for an unknown questionnaire, a wrong number of ratings, an overlong
// `moment`, or a rating that is missing or invalid.
ScoredAnswers score_answers(const Answers& answers);

// Scores the answers and appends them to the subject's file. They may be to one of the study's own
// instruments. If they cannot be scored, it throws as score_answers() does, and nothing is written.
ScoredAnswers store_answers(const std::string& study, const std::string& subject,
                            const Answers& answers);
// Stores answers that take the place of an earlier entry's, which stays in the file. Throws an
// InputError if there is no such entry.
ScoredAnswers correct_answers(const std::string& study, const std::string& subject, size_t entry,
                              const Answers& answers);
// Records that an entry no longer counts. It stays in the file.
void withdraw_answers(const std::string& study, const std::string& subject, size_t entry);
// Returns the stored answers as corrected, oldest first, or none if there is no file. Damaged lines
// are skipped.
std::vector<ScoredAnswers> load_answers(const std::string& study, const std::string& subject);

}  // namespace ambula
