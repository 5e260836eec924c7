#include "ambula/stats/classification.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <stdexcept>
#include <vector>

#include "ambula/core/random.h"

namespace ambula {
namespace {

constexpr size_t kShuffles = 9999;
// A shuffle that equals the observed score but for rounding must count as reaching it.
constexpr double kRounding = 1e-12;

struct ClassCounts {
  double labelled = 0;
  double predicted = 0;
  double correct = 0;
};

std::vector<ClassCounts> count_classes(std::span<const size_t> labels,
                                       std::span<const size_t> predicted, size_t n_classes) {
  if (labels.size() != predicted.size()) throw std::invalid_argument("one prediction per label");
  std::vector<ClassCounts> counts(n_classes);
  for (size_t i = 0; i < labels.size(); ++i) {
    ++counts.at(labels[i]).labelled;
    ++counts.at(predicted[i]).predicted;
    counts[labels[i]].correct += labels[i] == predicted[i];
  }
  return counts;
}

// Returns the share of pairs, each of one example of `target` and one other, in which the first
// scores higher (Mann-Whitney). It is empty if there is no such pair.
std::optional<double> auc_against_rest(std::span<const size_t> labels,
                                       std::span<const double> probabilities, size_t n_classes,
                                       size_t target) {
  std::vector<double> own;
  std::vector<double> rest;
  for (size_t i = 0; i < labels.size(); ++i) {
    const double score = probabilities[i * n_classes + target];
    // NaN cannot be sorted, so it counts as no evidence for the class.
    (labels[i] == target ? own : rest).push_back(std::isnan(score) ? 0 : score);
  }
  if (own.empty() || rest.empty()) return std::nullopt;
  std::sort(rest.begin(), rest.end());
  double wins = 0;
  for (const double score : own) {
    const auto [first, last] = std::equal_range(rest.begin(), rest.end(), score);
    wins += (first - rest.begin()) + 0.5 * (last - first);
  }
  return wins / own.size() / rest.size();
}

}  // namespace

double balanced_accuracy(std::span<const size_t> labels, std::span<const size_t> predicted,
                         size_t n_classes) {
  double sum = 0;
  size_t n_present = 0;
  for (const ClassCounts& counts : count_classes(labels, predicted, n_classes)) {
    if (counts.labelled == 0) continue;
    sum += counts.correct / counts.labelled;
    ++n_present;
  }
  return n_present == 0 ? 0 : sum / n_present;
}

double f1_score(std::span<const size_t> labels, std::span<const size_t> predicted,
                size_t n_classes) {
  const std::vector<ClassCounts> counts = count_classes(labels, predicted, n_classes);
  double sum = 0;
  size_t n_scored = 0;
  for (size_t k = n_classes == 2 ? 1 : 0; k < n_classes; ++k) {
    const double n_mentions = counts[k].labelled + counts[k].predicted;
    if (n_mentions == 0) continue;
    sum += 2 * counts[k].correct / n_mentions;
    ++n_scored;
  }
  return n_scored == 0 ? 0 : sum / n_scored;
}

double roc_auc(std::span<const size_t> labels, std::span<const double> probabilities,
               size_t n_classes) {
  if (probabilities.size() != labels.size() * n_classes) {
    throw std::invalid_argument("one probability per label and class");
  }
  double sum = 0;
  size_t n_scored = 0;
  for (size_t k = n_classes == 2 ? 1 : 0; k < n_classes; ++k) {
    if (const auto auc = auc_against_rest(labels, probabilities, n_classes, k)) {
      sum += *auc;
      ++n_scored;
    }
  }
  return n_scored == 0 ? 0.5 : sum / n_scored;
}

double permutation_p_value(std::span<const size_t> labels, std::span<const size_t> predicted,
                           std::span<const size_t> groups, size_t n_classes, uint64_t seed) {
  if (groups.size() != labels.size()) throw std::invalid_argument("one group per label");
  const double observed = balanced_accuracy(labels, predicted, n_classes);
  std::map<size_t, std::vector<size_t>> members;
  for (size_t i = 0; i < groups.size(); ++i) members[groups[i]].push_back(i);

  Random random(seed);
  std::vector<size_t> shuffled(labels.begin(), labels.end());
  size_t n_reached = 1;
  for (size_t shuffle = 0; shuffle < kShuffles; ++shuffle) {
    for (const auto& [group, indices] : members) {
      for (size_t i = indices.size(); i > 1; --i) {
        std::swap(shuffled[indices[i - 1]], shuffled[indices[random.below(i)]]);
      }
    }
    n_reached += balanced_accuracy(shuffled, predicted, n_classes) >= observed - kRounding;
  }
  return n_reached / (kShuffles + 1.0);
}

}  // namespace ambula
