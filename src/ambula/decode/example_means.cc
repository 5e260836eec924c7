#include "ambula/decode/example_means.h"

#include <algorithm>

#include "ambula/core/lists.h"

namespace ambula {

std::vector<double> balanced_shares(std::span<const Example> examples,
                                    std::span<const size_t> members, size_t n_classes) {
  if (examples[members[0]].is_still) return std::vector(members.size(), 1.0 / members.size());
  std::vector<size_t> counts(n_classes);
  for (const size_t i : members) ++counts[examples[i].label];
  if (std::ranges::count(counts, 0) > 0) return {};
  return each(members, [&](size_t i) { return 1.0 / (n_classes * counts[examples[i].label]); });
}

void move_still_rest_to_cued_rest(std::span<const Example> examples, Matrix& features) {
  const auto is_cued_rest = [](const Example& one) { return one.label == 0 && !one.is_still; };
  const double n_cued = std::ranges::count_if(examples, is_cued_rest);
  std::vector<double> mean(features.n_columns());
  for (size_t i = 0; i < examples.size(); ++i) {
    if (is_cued_rest(examples[i])) add_scaled(1 / n_cued, features.row(i), mean);
  }
  for (size_t i = 0; i < examples.size(); ++i) {
    if (examples[i].is_still) add_scaled(1, mean, features.row(i));
  }
}

std::vector<std::vector<double>> ways_of_resting(std::span<const Example> examples,
                                                 const TangentsOf& tangents_of, size_t n_features) {
  std::vector<std::vector<Window>> spans;
  const Example* last = nullptr;
  for (const Example& example : examples) {
    if (!example.is_still) continue;
    if (last == nullptr || example.run != last->run || example.trial > last->trial + 1)
      spans.emplace_back();
    spans.back().push_back(example.window);
    last = &example;
  }
  if (spans.size() < 2) return {};
  std::vector<double> features(n_features);
  std::vector<std::vector<double>> means(spans.size(), features);
  for (size_t span = 0; span < spans.size(); ++span) {
    for (const Window window : spans[span]) {
      tangents_of(window, features);
      add_scaled(1.0 / spans[span].size(), features, means[span]);
    }
    if (span > 0) add_scaled(-1, means[0], means[span]);
  }
  means.erase(means.begin());
  return means;
}

}  // namespace ambula
