#include "ambula/classify/fisher.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

// This keeps the score of a constant feature finite.
constexpr double kVarianceFloor = 1e-18;

}  // namespace

std::vector<double> fisher_scores(const Matrix& features,
                                  std::span<const std::vector<size_t>> classes) {
  if (std::ranges::any_of(classes, [](const auto& rows) { return rows.size() < 2; })) return {};
  const size_t n = classes.size();
  std::vector<double> scores(features.n_columns());
  std::vector<double> means(n);
  std::vector<double> variances(n);
  std::vector<double> values;
  for (size_t f = 0; f < scores.size(); ++f) {
    for (size_t k = 0; k < n; ++k) {
      values.clear();
      for (const size_t row : classes[k]) values.push_back(features(row, f));
      means[k] = mean(values);
      variances[k] = variance(values);
      for (size_t other = 0; other < k; ++other)
        scores[f] += std::abs(means[k] - means[other]) /
                     std::sqrt(variances[k] + variances[other] + kVarianceFloor) * 2 /
                     (n * (n - 1));
    }
  }
  return scores;
}

std::vector<double> stable_fisher_scores(const Matrix& features, std::span<const Example> examples,
                                         size_t n_classes) {
  const bool is_one_run =
      std::ranges::count(examples, examples[0].run, &Example::run) == std::ssize(examples);
  std::map<size_t, std::vector<std::vector<size_t>>> runs;
  std::vector<std::vector<size_t>> all(n_classes);
  for (size_t i = 0; i < examples.size(); ++i) {
    auto& classes = runs[is_one_run ? 2 * i / examples.size() : examples[i].run];
    classes.resize(n_classes);
    classes[examples[i].label].push_back(i);
    all[examples[i].label].push_back(i);
  }
  std::vector<std::vector<double>> run_scores;
  run_scores.reserve(runs.size());
  for (const auto& [run, classes] : runs) run_scores.push_back(fisher_scores(features, classes));
  std::erase(run_scores, std::vector<double>());
  if (run_scores.size() < 2) run_scores = {fisher_scores(features, all)};
  std::vector<double> scores(features.n_columns());
  for (size_t f = 0; f < run_scores[0].size(); ++f) {
    std::vector<double> values(run_scores.size());
    std::ranges::transform(run_scores, values.begin(), [&](const auto& map) { return map[f]; });
    scores[f] = mean(values) - std::sqrt(variance(values)) / 2;
  }
  return scores;
}

}  // namespace ambula
