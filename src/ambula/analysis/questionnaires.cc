#include "ambula/analysis/questionnaires.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "ambula/analysis/instruments.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr size_t kMaxMomentLength = 200;
constexpr size_t kMaxTextLength = 4000;
// A Questionnaire can describe these instruments, and no others.
constexpr auto kQuestionnaireNames =
    std::to_array<std::string_view>({"Borg", "NASA-TLX", "QUEST 2.0", "MIQ-3"});

void require_valid_ratings(const Instrument& instrument, const Answers& answers) {
  if (answers.ratings.size() != instrument.items.size())
    fail("{} has {} items. Give a rating for each.", instrument.title, instrument.items.size());
  size_t n_unanswered = 0;
  for (size_t i = 0; i < instrument.items.size(); ++i) {
    const InstrumentItem& item = instrument.items[i];
    const std::optional<double> rating = answers.ratings[i];
    n_unanswered += rating || item.is_optional ? 0 : 1;
    if (rating ? *rating >= item.lowest && *rating <= item.highest &&
                     (!item.is_whole || *rating == std::round(*rating))
               : n_unanswered <= instrument.max_unanswered)
      continue;
    if (!item.choices.empty())
      fail("{} of {} needs one of: {}.", item.label, instrument.title, join(item.choices));
    fail("{} of {} needs a {}number from {} to {}{}.", item.label, instrument.title,
         item.is_whole ? "whole " : "", item.lowest, item.highest,
         item.unit.empty() ? "" : " " + item.unit);
  }
}

// Returns the choices and the texts, each after its label. Throws if a text is not valid.
std::string remarks_of(const Instrument& instrument, const Answers& answers) {
  std::vector<std::string> remarks;
  for (size_t i = 0; i < instrument.items.size(); ++i) {
    const InstrumentItem& item = instrument.items[i];
    if (const std::optional<double> rating = answers.ratings[i]; rating && !item.choices.empty())
      remarks.push_back(item.label + ": " + item.choices[std::lround(*rating - item.lowest)]);
  }
  for (const auto& [name, text] : answers.texts) {
    if (std::ranges::count(instrument.texts, name, &InstrumentItem::name) == 0)
      fail("{} has no text '{}'. Leave it out.", instrument.title, name);
  }
  for (const InstrumentItem& item : instrument.texts) {
    const std::string text(answers.texts.contains(item.name) ? trim(answers.texts.at(item.name))
                                                             : "");
    if (text.empty() && !item.is_optional) fail("'{}' is empty. Fill it in.", item.label);
    if (text.size() > kMaxTextLength)
      fail("'{}' is too long. Use at most {} characters.", item.label, kMaxTextLength);
    if (!text.empty()) remarks.push_back(item.label + ": " + text);
  }
  return join(remarks, "; ");
}

std::optional<double> value_of(const InstrumentScore& score, const Instrument& instrument,
                               const Answers& answers) {
  const auto answered = [&](std::span<const size_t> places, std::span<const size_t> reversed) {
    std::vector<double> ratings;
    for (const size_t i : places) {
      if (!answers.ratings[i]) continue;
      const InstrumentItem& item = instrument.items[i];
      ratings.push_back(std::ranges::count(reversed, i) > 0
                            ? item.lowest + item.highest - *answers.ratings[i]
                            : *answers.ratings[i]);
    }
    return ratings;
  };
  const std::vector<double> ratings = answered(score.items, score.reversed);
  const std::vector<double> divisors =
      score.per.empty() ? std::vector{1.0} : answered(score.per, {});
  if (ratings.empty() || divisors.empty()) return {};
  // These are in the order of the enum Rule. In a sum, the mean stands in for an unanswered item.
  const std::array combined{
      mean(ratings),
      std::reduce(ratings.begin(), ratings.end()) * score.items.size() / ratings.size(),
      std::ranges::min(ratings), std::ranges::max(ratings)};
  return score.times * combined[static_cast<size_t>(score.rule)] / mean(divisors);
}

ScoredAnswers score_among(std::span<const Instrument> instruments, const Answers& answers,
                          std::span<const std::string> problems) {
  const auto found = std::ranges::find(instruments, answers.questionnaire, &Instrument::name);
  if (found == instruments.end())
    fail("There is no questionnaire '{}'. Choose from: {}.{}{}", answers.questionnaire,
         join(each(instruments, &Instrument::name)), problems.empty() ? "" : " ",
         join(problems, " "));
  return score_answers(*found, answers);
}

}  // namespace

const std::vector<Instrument>& shipped_instruments() {
  static const std::vector<Instrument> all = [] {
    std::vector<Instrument> instruments =
        each(shipped_instrument_files(), [](const EmbeddedFile& file) {
          return parse_instrument(file.text, std::string(file.name));
        });
    std::ranges::stable_sort(instruments, {}, [](const Instrument& one) {
      return std::pair(place_of(kQuestionnaireNames, one.name), !one.is_compared);
    });
    return instruments;
  }();
  return all;
}

std::span<const Questionnaire> questionnaires() {
  const auto scale_of = [](const InstrumentScore& score) {
    return Scale{score.name, each(score.items, [](size_t place) { return place + 1; })};
  };
  static const std::vector<Questionnaire> all =
      each(std::span(shipped_instruments()).first(kQuestionnaireNames.size()),
           [&](const Instrument& one) {
             return Questionnaire{one.name,
                                  one.items.size(),
                                  static_cast<int>(one.items[0].lowest),
                                  static_cast<int>(one.items[0].highest),
                                  one.max_unanswered,
                                  each(one.scores, scale_of)};
           });
  return all;
}

ScoredAnswers score_answers(const Instrument& instrument, const Answers& answers) {
  require_valid_ratings(instrument, answers);
  if (answers.moment.size() > kMaxMomentLength)
    fail("The moment is too long. Use at most {} characters.", kMaxMomentLength);
  ScoredAnswers scored{.answers = answers,
                       .remarks = remarks_of(instrument, answers),
                       .is_compared = instrument.is_compared};
  for (const InstrumentScore& score : instrument.scores) {
    const std::optional<double> value = value_of(score, instrument, answers);
    if (!value) continue;
    scored.scores.emplace_back(score.name, *value);
    if (!score.unit.empty()) scored.units[score.name] = score.unit;
    if (score.warn_from && *value >= *score.warn_from)
      scored.warning += (scored.warning.empty() ? "" : " ") + score.warning;
  }
  if (scored.scores.empty()) fail("{} has nothing to score. Answer more of it.", instrument.title);
  return scored;
}

ScoredAnswers score_answers(const Answers& answers) {
  return score_among(shipped_instruments(), answers, {});
}

ScoredAnswers score_answers(const std::string& study, const Answers& answers) {
  std::vector<std::string> problems;
  const std::vector<Instrument> instruments = load_instruments(study, problems);
  return score_among(instruments, answers, problems);
}

}  // namespace ambula
