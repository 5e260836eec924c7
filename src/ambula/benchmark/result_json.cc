#include "ambula/benchmark/result_json.h"

#include <fmt/core.h>

#include <algorithm>

namespace ambula {
namespace {

Json json_of(const Condition& condition) {
  return {{"decoder", condition.decoder},
          {"channels", condition.channels},
          {"scheme", to_string(condition.scheme)},
          {"amount", condition.amount}};
}

Json json_of(const std::optional<TestResult>& test) {
  return test ? Json{{"statistic", test->statistic},
                     {"p_value", test->p_value},
                     {"effect_size", test->effect_size}}
              : Json();
}

}  // namespace

Json to_json(const BenchmarkSummary& summary) {
  const auto condition_json = [](const ConditionSummary& entry) {
    Json json = json_of(entry.condition);
    json.update({{"n_people", entry.n_people},
                 {"balanced_accuracy", entry.mean},
                 {"std", entry.deviation}});
    return json;
  };
  const auto comparison_json = [](const Comparison& entry) {
    return Json{{"condition", json_of(entry.condition)},
                {"baseline", json_of(entry.baseline)},
                {"n_people", entry.n_people},
                {"mean_difference", entry.mean_difference},
                {"t_test", json_of(entry.t_test)},
                {"signed_rank", json_of(entry.signed_rank)},
                {"holm_p_value", entry.holm_p_value}};
  };
  return {{"conditions", list(summary.conditions, condition_json)},
          {"comparisons", list(summary.comparisons, comparison_json)}};
}

Json to_json(std::span<const BenchmarkRow> rows) {
  Json warnings = Json::array();
  for (const BenchmarkRow& row : rows) {
    if (!row.scores)
      warnings.push_back(fmt::format("{}, {}: {}", row.person, describe(row.condition), row.error));
  }
  return {{"n_rows", rows.size()},
          {"simulated", std::ranges::any_of(rows, &BenchmarkRow::simulated)},
          {"warnings", warnings}};
}

}  // namespace ambula
