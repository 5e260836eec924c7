#include "ambula/stats/gaps.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/core/lists.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"

namespace ambula {
namespace {

// The normal equations hold counts, so a smaller pivot is a zero with a rounding error.
constexpr double kLeastPivot = 1e-9;
// An error below this share of the values' squares is rounding too.
constexpr double kLeastErrorShare = 1e-24;

std::vector<double> known(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  return values;
}

struct Residual {
  double squares = 0;
  double degrees = 0;
};

// Solves the positive semidefinite system [matrix | right side] by Gauss-Jordan elimination. An
// unknown that it leaves open is 0. Returns the rank.
size_t solve(Samples rows, std::vector<double>& solution) {
  const size_t n = rows.size();
  std::vector<size_t> pivots;
  for (size_t i = 0; i < n; ++i) {
    if (rows[i][i] < kLeastPivot) continue;
    pivots.push_back(i);
    for (size_t other = 0; other < n; ++other) {
      const double factor = other == i ? 0 : rows[other][i] / rows[i][i];
      for (size_t j = 0; j <= n; ++j) rows[other][j] -= factor * rows[i][j];
    }
  }
  solution.assign(n, 0);
  for (const size_t i : pivots) solution[i] = rows[i][n] / rows[i][i];
  return pivots.size();
}

struct AdditiveFit {
  std::vector<double> conditions;
  Samples rests;     // [person][value]: the known values, less their condition's effect.
  Residual without;  // What is left by the people's effects alone.
  Residual with;     // What is left by the conditions' too.
};

// The people's effects are taken out by centring, which leaves one equation for each condition.
AdditiveFit fit_additive(const Samples& people) {
  const size_t n = people.empty() ? 0 : people[0].size();
  AdditiveFit fit;
  Samples equations(n, std::vector<double>(n + 1));
  for (const std::vector<double>& person : people) {
    const std::vector<double> own = known(person);
    if (own.empty()) continue;
    fit.without.squares += sum_of_squares(own);
    fit.without.degrees += own.size() - 1.0;
    for (size_t i = 0; i < n; ++i) {
      if (std::isnan(person[i])) continue;
      equations[i][i] += 1;
      equations[i][n] += person[i] - mean(own);
      for (size_t j = 0; j < n; ++j)
        equations[i][j] -= std::isnan(person[j]) ? 0 : 1.0 / own.size();
    }
  }
  fit.with.degrees = fit.without.degrees - solve(equations, fit.conditions);
  for (std::vector<double> person : people) {
    for (size_t i = 0; i < n; ++i) person[i] -= fit.conditions[i];
    fit.rests.push_back(known(person));
    fit.with.squares += sum_of_squares(fit.rests.back());
  }
  return fit;
}

bool leaves_error(const Residual& error, const Samples& people) {
  double squares = 0;
  for (const double value : known(joined(people))) squares += value * value;
  return error.degrees > 0 && error.squares > kLeastErrorShare * squares;
}

// Tests what the model that leaves `after` explains beyond the one that leaves `before`.
OptionalTestResult test_gain(const Residual& before, const Residual& after, const Residual& error,
                             double epsilon = 1) {
  const double squares = std::max(before.squares - after.squares, 0.0);
  const double degrees = before.degrees - after.degrees;
  if (degrees <= 0) return {};
  const double f = squares / degrees / (error.squares / error.degrees);
  return TestResult{f,
                    fisher_tail(f, epsilon * degrees, epsilon * error.degrees),
                    squares / (squares + error.squares),
                    {epsilon * degrees, epsilon * error.degrees}};
}

std::vector<double> differences(const std::vector<double>& first, std::vector<double> second) {
  std::ranges::transform(second, first, second.begin(), std::minus());
  return known(second);
}

// With D the variances of the pairs' differences and J the centring matrix, B = -J D J / 2 is the
// double-centred covariance, and epsilon = trace(B)^2 / ((k - 1) sum(B^2)).
double epsilon_of(const Samples& conditions) {
  const size_t k = conditions.size();
  const double least = 1 / (k - 1.0);
  Samples spreads(k, std::vector<double>(k));
  for (size_t i = 0; i < k; ++i) {
    for (size_t j = 0; j < k; ++j) {
      const std::vector<double> changes = differences(conditions[i], conditions[j]);
      if (changes.size() < 2) return least;
      spreads[i][j] = variance(changes);
    }
  }
  const std::vector<double> means = each(spreads, mean);
  double trace = 0;
  double squares = 0;
  for (size_t i = 0; i < k; ++i) {
    for (size_t j = 0; j < k; ++j) {
      const double centred = spreads[i][j] - means[i] - means[j] + mean(means);
      trace += i == j ? centred : 0;
      squares += centred * centred;
    }
  }
  return squares > 0 ? std::clamp(least * trace * trace / squares, least, 1.0) : least;
}

}  // namespace

std::vector<double> means_with_gaps(const Samples& people) {
  const AdditiveFit fit = fit_additive(people);
  // Effects can be compared only among conditions that people link, so each such set gets a number.
  std::vector<size_t> sets(fit.conditions.size());
  std::iota(sets.begin(), sets.end(), 0);
  const auto firsts = each(people, [](const std::vector<double>& person) -> size_t {
    return std::ranges::find_if(person, [](double value) { return !std::isnan(value); }) -
           person.begin();
  });
  for (size_t p = 0; p < people.size(); ++p) {
    for (size_t i = 0; i < sets.size(); ++i) {
      if (!std::isnan(people[p][i]))
        std::ranges::replace(sets, size_t{sets[i]}, size_t{sets[firsts[p]]});
    }
  }
  Samples effects(sets.size());
  for (size_t i = 0; i < sets.size(); ++i) effects[sets[i]].push_back(fit.conditions[i]);
  std::vector<double> means(people.size(), NAN);
  for (size_t p = 0; p < people.size(); ++p) {
    if (!fit.rests[p].empty()) means[p] = mean(fit.rests[p]) + mean(effects[sets[firsts[p]]]);
  }
  return means;
}

RepeatedAnova repeated_anova_with_gaps(const Samples& people) {
  const Samples conditions = columns_of(people);
  Samples shared = conditions;
  std::erase_if(shared, [](const std::vector<double>& one) { return known(one).size() < 2; });
  Samples counted = columns_of(shared);
  const AdditiveFit fit = fit_additive(counted);
  if (!leaves_error(fit.with, counted)) return {};
  RepeatedAnova result{test_gain(fit.without, fit.with, fit.with),
                       test_gain(fit.without, fit.with, fit.with, epsilon_of(shared))};
  std::erase_if(counted, [](const std::vector<double>& one) { return std::isnan(mean(one)); });
  result.mauchly = repeated_anova(counted).mauchly;
  for (size_t i = 0; i < conditions.size(); ++i) {
    for (size_t j = i + 1; j < conditions.size(); ++j) {
      const std::vector<double> changes = differences(conditions[i], conditions[j]);
      const double size = mean(changes) / std::sqrt(fit.with.squares / fit.with.degrees);
      const double t = size * std::sqrt(changes.size() / 2.0);
      result.pairs.push_back({t,
                              2 * student_tail(std::abs(t), fit.with.degrees),
                              size,
                              {changes.empty() ? 0 : fit.with.degrees}});
    }
  }
  return result;
}

TwoWayAnova mixed_anova_with_gaps(std::span<const Samples> groups) {
  Samples everyone;
  Residual error;
  for (const Samples& group : groups) {
    everyone.insert(everyone.end(), group.begin(), group.end());
    const Residual own = fit_additive(group).with;
    error = {error.squares + own.squares, error.degrees + own.degrees};
  }
  const std::vector<double> means = means_with_gaps(everyone);
  Samples by_group;
  auto first = means.begin();
  for (const Samples& group : groups) {
    by_group.push_back(known({first, first + group.size()}));
    first += group.size();
  }
  TwoWayAnova result{one_way_anova(by_group)};
  if (!leaves_error(error, everyone)) return result;
  const AdditiveFit common = fit_additive(everyone);
  result.second = test_gain(common.without, common.with, error);
  result.interaction = test_gain(common.with, error, error);
  return result;
}

}  // namespace ambula
