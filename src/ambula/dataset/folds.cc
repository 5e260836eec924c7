#include "ambula/dataset/folds.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "ambula/core/error.h"
#include "ambula/decode/registry.h"

namespace ambula {
namespace {

constexpr size_t kGroupsInOneRun = 5;
// A timed decoder also learns from the Sweep around each movement, which reaches beyond the trial's
// own windows. Its training trials keep this much further away from the test trials.
constexpr double kSweepMarginS = 2;

// Returns the group of each trial of a single run. If a group would lack a class, as when the
// classes come in long blocks, each class is cut into contiguous groups by itself.
std::vector<size_t> contiguous_groups(const Dataset& data) {
  size_t n_groups = kGroupsInOneRun;
  for (size_t label = 0; label < data.spec.n_classes; ++label)
    n_groups = std::min(n_groups, data.n_trials(label));

  std::vector<size_t> groups(data.trials.size());
  std::set<std::pair<size_t, size_t>> present;
  for (size_t i = 0; i < groups.size(); ++i) {
    groups[i] = i * n_groups / groups.size();
    present.emplace(groups[i], data.trials[i].span.label);
  }
  if (present.size() == n_groups * data.spec.n_classes) return groups;

  std::vector<size_t> n_seen(data.spec.n_classes);
  for (size_t i = 0; i < groups.size(); ++i) {
    const size_t label = data.trials[i].span.label;
    groups[i] = n_seen[label]++ * n_groups / data.n_trials(label);
  }
  return groups;
}

// Returns the group of each trial, with a group for each run. A run that was cut off after a few
// trials is too small to learn from or to score, so it joins the next one that is not, or the last.
std::vector<size_t> groups_by_run(const Dataset& data, size_t max_folds) {
  std::vector<size_t> n_trials(data.runs.size());
  for (const Trial& trial : data.trials) ++n_trials[trial.run];
  size_t n_enough = kMinTrialsPerClass * data.spec.n_classes;
  if (std::ranges::max(n_trials) < n_enough) n_enough = 0;
  std::vector<size_t> n_whole_before(n_trials.size());
  size_t n_whole = 0;
  for (size_t run = 0; run < n_trials.size(); ++run) {
    n_whole_before[run] = n_whole;
    n_whole += n_trials[run] >= n_enough ? 1 : 0;
  }
  if (n_whole <= 1) return contiguous_groups(data);
  std::vector<size_t> groups(data.trials.size());
  std::ranges::transform(data.trials, groups.begin(), [&](const Trial& trial) {
    return std::min(n_whole_before[trial.run], n_whole - 1) * std::min(max_folds, n_whole) /
           n_whole;
  });
  return groups;
}

bool shares_samples(const Dataset& data, size_t train, size_t test) {
  const Trial& trained = data.trials[train];
  const Trial& tested = data.trials[test];
  if (trained.run != tested.run) return false;
  const double sweep_s = decoder_type(data.spec.name).is_timed ? kSweepMarginS : 0;
  const double window_s =
      data.recipe.window.length_s - 0.5 / data.spec.shape.sampling_rate_hz + sweep_s;
  const Stretch stretch = stretch_of(data, test);
  const double tested_to_s = std::max(stretch.to_s, tested.windows.back().time_s);
  return trained.windows.front().time_s - window_s < tested_to_s &&
         trained.windows.back().time_s > stretch.from_s - window_s;
}

void require_every_class(const Dataset& data, const Fold& fold) {
  for (size_t label = 0; label < data.spec.n_classes; ++label) {
    if (std::ranges::none_of(fold.train,
                             [&](size_t i) { return data.trials[i].span.label == label; })) {
      fail(
          "Class '{}' has too few trials: none is left to train on while {}{} is held out. Record "
          "more trials, with every class in each recording.",
          data.recipe.classes[label].name, data.runs.size() == 1 ? "a part of " : "",
          data.runs[data.trials[fold.test[0]].run].name);
    }
  }
}

}  // namespace

std::vector<size_t> earliest_trials(const Dataset& data, std::span<const size_t> trials,
                                    double share) {
  std::vector<double> n_wanted(data.spec.n_classes);
  for (const size_t trial : trials) n_wanted[data.trials[trial].span.label] += share;
  std::vector<size_t> kept;
  for (const size_t trial : trials) {
    if (n_wanted[data.trials[trial].span.label]-- > 1e-9) kept.push_back(trial);
  }
  return kept;
}

Stretch stretch_of(const Dataset& data, size_t trial) {
  const auto& trials = data.trials;
  const bool is_first = trial == 0 || trials[trial - 1].run != trials[trial].run;
  const bool is_last = trial + 1 == trials.size() || trials[trial + 1].run != trials[trial].run;
  return {is_first ? -HUGE_VAL : trials[trial].span.onset_s,
          is_last ? HUGE_VAL : trials[trial + 1].span.onset_s};
}

std::vector<Fold> make_folds(const Dataset& data, size_t max_folds) {
  const std::vector<size_t> groups = groups_by_run(data, max_folds);
  std::vector<Fold> folds(std::ranges::max(groups) + 1);
  for (size_t i = 0; i < groups.size(); ++i) folds[groups[i]].test.push_back(i);
  for (size_t group = 0; group < folds.size(); ++group) {
    Fold& fold = folds[group];
    for (size_t i = 0; i < groups.size(); ++i) {
      const auto leaks = [&](size_t test) { return shares_samples(data, i, test); };
      if (groups[i] != group && std::ranges::none_of(fold.test, leaks)) fold.train.push_back(i);
    }
    require_every_class(data, fold);
  }
  return folds;
}

}  // namespace ambula
