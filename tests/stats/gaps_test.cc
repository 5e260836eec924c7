#include "ambula/stats/gaps.h"

#include <cmath>

#include "ambula/core/random.h"
#include "ambula/stats/estimates.h"
#include "support/support.h"

namespace ambula {
namespace {

const std::vector<double>& from_statsmodels(const std::string& name) {
  return test::reference("stats/groups_reference.py").at("gaps_" + name).values;
}

Samples people_with_gaps() {
  const std::vector<double>& values = from_statsmodels("values");
  Samples people;
  for (auto first = values.begin(); first != values.end(); first += 4)
    people.emplace_back(first, first + 4);
  return people;
}

std::vector<double> figures_of(const OptionalTestResult& result) {
  const TestResult& test = result.value();
  return {test.statistic, test.p_value, test.degrees[0], test.degrees[1]};
}

TEST(Gaps, MatchLeastSquaresInStatsmodels) {
  const Samples people = people_with_gaps();
  EXPECT_TRUE(test::all_near(means_with_gaps(people), from_statsmodels("means"), 1e-9));
  EXPECT_TRUE(test::all_near(figures_of(repeated_anova_with_gaps(people).uncorrected),
                             from_statsmodels("repeated"), 1e-9));
  const TwoWayAnova mixed = mixed_anova_with_gaps(std::vector<Samples>{
      {people.begin(), people.begin() + 4}, {people.begin() + 4, people.end()}});
  EXPECT_TRUE(test::all_near(std::vector{mixed.first->statistic, mixed.second->statistic,
                                         mixed.interaction->statistic, mixed.interaction->p_value},
                             from_statsmodels("mixed"), 1e-9));
}

TEST(Gaps, ChangeNothingWhereThereAreNone) {
  Random random(3);
  for (size_t n_days = 3; n_days < 7; ++n_days) {
    std::vector<Samples> groups{Samples(7), Samples(4)};
    for (Samples& group : groups) {
      for (std::vector<double>& person : group) {
        for (size_t day = 0; day < n_days; ++day) person.push_back((day + 1) * random.normal());
      }
    }
    const auto expect_same = [](const OptionalTestResult& a, const OptionalTestResult& b) {
      EXPECT_TRUE(test::all_near(figures_of(a), figures_of(b), 1e-9));
      EXPECT_NEAR(a->effect_size, b->effect_size, 1e-9);
    };
    const RepeatedAnova whole = repeated_anova(groups[0]);
    const RepeatedAnova gapped = repeated_anova_with_gaps(groups[0]);
    expect_same(gapped.uncorrected, whole.uncorrected);
    expect_same(gapped.corrected, whole.corrected);
    expect_same(gapped.mauchly, whole.mauchly);
    expect_same(gapped.pairs.back(), whole.pairs.back());
    for (const auto effect : {&TwoWayAnova::first, &TwoWayAnova::second, &TwoWayAnova::interaction})
      expect_same(mixed_anova_with_gaps(groups).*effect, mixed_anova(groups).*effect);
  }
}

TEST(Gaps, DoNotLowerTheMeanOfSomebodyWhoLeftEarly) {
  EXPECT_TRUE(test::all_near(means_with_gaps({{1, 2, 6}, {2, 3, 7}, {1, 2, NAN}}),
                             std::vector<double>{3, 4, 3}, 1e-12));
}

TEST(Gaps, LeaveThePeriodsOfACrossoverTheirOwnMeans) {
  EXPECT_TRUE(test::all_near(means_with_gaps({{1, 3, NAN, NAN}, {NAN, NAN, 10, 30}}),
                             std::vector<double>{2, 20}, 1e-12));
}

TEST(Gaps, GiveNoTestWithoutAnError) {
  EXPECT_FALSE(repeated_anova_with_gaps({}).uncorrected);
  EXPECT_FALSE(repeated_anova_with_gaps({{1, NAN}, {NAN, 2}}).uncorrected);
  EXPECT_FALSE(repeated_anova_with_gaps({{0.1, 0.1, 0.1}, {0.7, 0.7, NAN}, {3, 3, 3}}).uncorrected);
}

TEST(Estimates, MatchScipyAndStatsmodels) {
  const std::span<const double> means = from_statsmodels("means");
  const auto expect = [](const std::optional<MeanEstimate>& found, const char* name) {
    const auto& [value, low, high, result] = found.value();
    EXPECT_TRUE(
        test::all_near(std::vector{value, low, high, result.p_value}, from_statsmodels(name), 1e-9))
        << name;
  };
  expect(estimate_mean(means.first(4)), "mean");
  expect(estimate_difference(means.first(4), means.subspan(4)), "difference");
  expect(estimate_slope(std::vector<double>{0, 1, 2, 3, 4, 5, 6, 7, 8}, means), "slope");
  EXPECT_FALSE(estimate_mean(means.first(1)));
}

}  // namespace
}  // namespace ambula
