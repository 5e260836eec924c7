// Item numbers and ratings only: the wording belongs to each questionnaire's authors.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace ambula {

struct Scale {
  std::string_view name;
  std::vector<size_t> items;  // From 1. Its score is their mean.
};

struct Questionnaire {
  std::string_view name;
  size_t n_items = 0;
  int lowest = 0;
  int highest = 0;
  size_t max_unanswered = 0;
  std::vector<Scale> scales;
};

std::span<const Questionnaire> questionnaires();

struct Answers {
  std::string questionnaire;
  std::string session;
  std::string moment;  // Such as "after calibration".
  std::vector<std::optional<double>> ratings;
};

struct ScoredAnswers {
  Answers answers;
  std::vector<std::pair<std::string, double>> scores;
  std::string warning;
};

// An InputError names the item that is missing or out of range.
ScoredAnswers score_answers(const Answers& answers);

// Appends them to the subject's file, if they can be scored.
ScoredAnswers store_answers(const std::string& study, const std::string& subject,
                            const Answers& answers);
// Oldest first. A line that is damaged is passed over.
std::vector<ScoredAnswers> load_answers(const std::string& study, const std::string& subject);

}  // namespace ambula
