#include "ambula/analysis/questionnaires.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr double kBorgWarning = 17;  // A rating of exertion from here upwards gives a warning.
constexpr size_t kMaxMomentLength = 200;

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

}  // namespace ambula
