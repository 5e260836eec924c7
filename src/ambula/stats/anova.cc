#include "ambula/stats/anova.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/core/lists.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"

namespace ambula {
namespace {

// An error sum of squares under this share of the sum of the squared values is only rounding.
constexpr double kRoundingShare = 1e-20;
// This limits the iteration in additive_residual().
constexpr int kMaxRounds = 10000;

// This is one row of an ANOVA table: a sum of squares and its degrees of freedom.
struct Variation {
  double squares = 0;
  double degrees = 0;
};

// The result is empty if the error is no larger than the rounding of `values`.
OptionalTestResult f_test(Variation effect, Variation error, std::span<const double> values) {
  const double size = std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
  if (effect.degrees <= 0 || error.degrees <= 0 || !(error.squares > kRoundingShare * size))
    return {};
  effect.squares = std::max(effect.squares, 0.0);
  const double f = effect.squares / effect.degrees / (error.squares / error.degrees);
  return TestResult{f,
                    fisher_tail(f, effect.degrees, error.degrees),
                    effect.squares / (effect.squares + error.squares),
                    {effect.degrees, error.degrees}};
}

double squares_within(const Samples& groups) {
  double total = 0;
  for (const std::vector<double>& group : groups) total += sum_of_squares(group);
  return total;
}

// Returns the residuals after the mean of each row and of each column is subtracted.
Samples double_centred(Samples rows) {
  for (int side = 0; side < 2; ++side) {
    for (std::vector<double>& row : rows) {
      const double centre = mean(row);
      for (double& value : row) value -= centre;
    }
    rows = columns_of(rows);
  }
  return rows;
}

// Returns the residual sum of squares of the model without the interaction. It subtracts each
// factor's means in turn until the sum stops falling.
double additive_residual(std::vector<Samples> cells) {
  const size_t n_second = cells[0].size();
  double squares = HUGE_VAL;
  for (int round = 0; round < kMaxRounds; ++round) {
    for (Samples& row : cells) {
      const double centre = mean(joined(row));
      for (std::vector<double>& cell : row) {
        for (double& value : cell) value -= centre;
      }
    }
    double next = 0;
    for (size_t j = 0; j < n_second; ++j) {
      std::vector<double> column;
      for (const Samples& row : cells) column.insert(column.end(), row[j].begin(), row[j].end());
      for (Samples& row : cells) {
        for (double& value : row[j]) value -= mean(column);
      }
      next += sum_of_squares(column);
    }
    if (next >= squares) break;
    squares = next;
  }
  return squares;
}

// Returns the orthonormal Helmert contrasts of the values, of which there is one fewer.
std::vector<double> contrasts_of(const std::vector<double>& values) {
  std::vector<double> contrasts;
  for (size_t j = 1; j < values.size(); ++j)
    contrasts.push_back((mean(std::span(values).first(j)) - values[j]) * std::sqrt(j / (j + 1.0)));
  return contrasts;
}

// The matrix must be positive semi-definite, since the elimination does not pivot.
double determinant(Samples matrix) {
  double product = 1;
  for (size_t i = 0; i < matrix.size(); ++i) {
    if (matrix[i][i] <= 0) return 0;
    product *= matrix[i][i];
    for (size_t row = i + 1; row < matrix.size(); ++row) {
      const double factor = matrix[row][i] / matrix[i][i];
      for (size_t j = i; j < matrix.size(); ++j) matrix[row][j] -= factor * matrix[i][j];
    }
  }
  return product;
}

// Uses the chi-squared approximation with Box's second-order term. `d` is the number of conditions
// minus 1.
double mauchly_p_value(double w, double n_people, double d) {
  const double rho = 1 - (2 * d * d + d + 2) / (6 * d * (n_people - 1));
  const double weight = (d + 2) * (d - 1) * (d - 2) *
                        (2 * d * d * d + 6 * d * d + 3 * (d + 1) + 2) /
                        (288 * std::pow((n_people - 1) * d * rho, 2));
  const double chi = -(n_people - 1) * rho * std::log(w);
  const double degrees = d * (d + 1) / 2 - 1;
  const double first = chi_squared_tail(chi, degrees);
  return std::min(1.0, first + weight * (chi_squared_tail(chi, degrees + 4) - first));
}

// Tests whether the means of orthonormal contrasts, [person][contrast], differ from 0.
RepeatedAnova test_contrasts(const Samples& people, std::span<const double> values) {
  const Samples contrasts = columns_of(people);
  const double n = people.size();
  const double d = contrasts.size();
  double effect = 0;
  for (const std::vector<double>& contrast : contrasts)
    effect += n * mean(contrast) * mean(contrast);
  const Variation error{squares_within(contrasts), d * (n - 1)};
  RepeatedAnova result;
  result.uncorrected = f_test({effect, d}, error, values);
  if (!result.uncorrected) return {};

  const Samples s = each(contrasts, [&](const std::vector<double>& row) {
    return each(contrasts,
                [&](const std::vector<double>& column) { return covariance(row, column); });
  });
  double trace = 0;
  double squares = 0;
  for (size_t i = 0; i < s.size(); ++i) trace += s[i][i];
  for (const double value : joined(s)) squares += value * value;
  const double epsilon = trace * trace / (d * squares);
  TestResult& corrected = result.corrected.emplace(*result.uncorrected);
  corrected.degrees = {epsilon * d, epsilon * error.degrees};
  corrected.p_value = fisher_tail(corrected.statistic, corrected.degrees[0], corrected.degrees[1]);
  if (const double w = determinant(s) / std::pow(trace / d, d); d >= 2 && n > d && w > 0)
    result.mauchly = TestResult{w, mauchly_p_value(w, n, d), epsilon, {d * (d + 1) / 2 - 1}};
  return result;
}

}  // namespace

OptionalTestResult one_way_anova(const Samples& groups) {
  if (std::ranges::any_of(groups, &std::vector<double>::empty)) return {};
  const std::vector<double> all = joined(groups);
  const double within = squares_within(groups);
  return f_test({sum_of_squares(all) - within, groups.size() - 1.0},
                {within, static_cast<double>(all.size()) - groups.size()}, all);
}

TwoWayAnova two_way_anova(std::span<const Samples> cells) {
  if (cells.empty()) return {};
  Samples by_first;
  Samples by_second(cells[0].size());
  Variation error;
  for (const Samples& row : cells) {
    if (std::ranges::any_of(row, &std::vector<double>::empty)) return {};
    by_first.push_back(joined(row));
    for (size_t j = 0; j < row.size(); ++j)
      by_second[j].insert(by_second[j].end(), row[j].begin(), row[j].end());
    error.squares += squares_within(row);
    error.degrees += by_first.back().size() - row.size();
  }
  const std::vector<double> all = joined(by_first);
  const double additive = additive_residual({cells.begin(), cells.end()});
  const double a = by_first.size() - 1.0;
  const double b = by_second.size() - 1.0;
  return {f_test({squares_within(by_second) - additive, a}, error, all),
          f_test({squares_within(by_first) - additive, b}, error, all),
          f_test({additive - error.squares, a * b}, error, all)};
}

RepeatedAnova repeated_anova(const Samples& people) {
  if (people.size() < 2 || people[0].size() < 2) return {};
  RepeatedAnova result = test_contrasts(each(people, contrasts_of), joined(people));
  if (!result.uncorrected) return {};
  const double n = people.size();
  const Variation error{squares_within(double_centred(people)), result.uncorrected->degrees[1]};
  const Samples conditions = columns_of(people);
  for (size_t i = 0; i < conditions.size(); ++i) {
    for (size_t j = i + 1; j < conditions.size(); ++j) {
      const double size =
          (mean(conditions[j]) - mean(conditions[i])) / std::sqrt(error.squares / error.degrees);
      const double t = size * std::sqrt(n / 2);
      result.pairs.push_back(
          {t, 2 * student_tail(std::abs(t), error.degrees), size, {error.degrees}});
    }
  }
  return result;
}

TwoWayRepeatedAnova two_way_repeated_anova(std::span<const Samples> people) {
  if (people.size() < 2 || people[0].size() < 2 || people[0][0].size() < 2) return {};
  const auto row_means = [](const Samples& cells) { return each(cells, mean); };
  const auto crossed_contrasts = [](const Samples& cells) {
    return joined(each(columns_of(each(cells, contrasts_of)), contrasts_of));
  };
  return {repeated_anova(each(people, row_means)),
          repeated_anova(each(each(people, columns_of), row_means)),
          test_contrasts(each(people, crossed_contrasts), joined(each(people, joined)))};
}

TwoWayAnova mixed_anova(std::span<const Samples> groups) {
  if (groups.empty() || std::ranges::any_of(groups, &Samples::empty)) return {};
  const double d = groups[0][0].size() - 1.0;
  Samples people;
  Samples person_means;
  Variation error;
  for (const Samples& group : groups) {
    people.insert(people.end(), group.begin(), group.end());
    person_means.emplace_back(group.size());
    std::ranges::transform(group, person_means.back().begin(), mean);
    error.squares += squares_within(double_centred(group));
    error.degrees += d * (group.size() - 1);
  }
  const std::vector<double> all = joined(people);
  const double residual = squares_within(double_centred(people));
  return {one_way_anova(person_means), f_test({squares_within(people) - residual, d}, error, all),
          f_test({residual - error.squares, d * (groups.size() - 1)}, error, all)};
}

}  // namespace ambula
