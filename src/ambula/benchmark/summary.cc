#include "ambula/benchmark/summary.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "ambula/stats/corrections.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

using Scores = std::map<std::string, double>;  // The key is the person's name.

// Differences are rounded to nine decimals, so that floating-point error cannot break a tie in the
// signed-rank test.
constexpr double kRoundingScale = 1e9;

// Returns the index of the factor in which two conditions differ, if there is exactly one.
std::optional<size_t> differing_factor(const Condition& a, const Condition& b) {
  const std::array differs{a.decoder != b.decoder, a.channels != b.channels, a.scheme != b.scheme,
                           a.amount != b.amount};
  if (std::ranges::count(differs, true) != 1) return {};
  return std::ranges::find(differs, true) - differs.begin();
}

void compare(const Scores& scores, const Scores& baseline, Comparison& comparison) {
  std::vector<double> differences;
  for (const auto& [person, score] : scores) {
    if (baseline.contains(person))
      differences.push_back(std::round((score - baseline.at(person)) * kRoundingScale) /
                            kRoundingScale);
  }
  comparison.n_people = differences.size();
  comparison.mean_difference = mean(differences);
  comparison.t_test = paired_t_test(differences);
  comparison.signed_rank = signed_rank_test(differences);
}

}  // namespace

BenchmarkSummary summarise(std::span<const BenchmarkRow> rows) {
  std::vector<Condition> conditions;
  std::vector<Scores> scores;
  for (const BenchmarkRow& row : rows) {
    if (!row.scores) continue;
    const size_t index = std::ranges::find(conditions, row.condition) - conditions.begin();
    if (index == conditions.size()) {
      conditions.push_back(row.condition);
      scores.emplace_back();
    }
    scores[index][row.person] = row.scores->balanced_accuracy;
  }
  BenchmarkSummary summary;
  std::vector<double> p_values;
  for (size_t i = 0; i < conditions.size(); ++i) {
    std::vector<double> values;
    for (const auto& [person, score] : scores[i]) values.push_back(score);
    summary.conditions.push_back(
        {conditions[i], values.size(), mean(values), std::sqrt(variance(values))});
    std::set<size_t> compared;
    for (size_t j = 0; j < i; ++j) {
      const auto factor = differing_factor(conditions[i], conditions[j]);
      if (!factor || !compared.insert(*factor).second) continue;
      Comparison comparison{conditions[i], conditions[j]};
      compare(scores[i], scores[j], comparison);
      if (comparison.n_people == 0) continue;
      p_values.push_back(comparison.signed_rank.value_or(TestResult{}).p_value);
      summary.comparisons.push_back(comparison);
    }
  }
  p_values = holm_adjusted(p_values);
  for (size_t i = 0; i < p_values.size(); ++i) summary.comparisons[i].holm_p_value = p_values[i];
  return summary;
}

}  // namespace ambula
