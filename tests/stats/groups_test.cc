#include "ambula/stats/groups.h"

#include "ambula/stats/anova.h"
#include "ambula/stats/clusters.h"
#include "ambula/stats/corrections.h"
#include "ambula/stats/correlation.h"
#include "ambula/stats/distributions.h"
#include "ambula/stats/normality.h"
#include "support/support.h"

namespace ambula {
namespace {

using Values = std::vector<double>;

constexpr double kTolerance = 1e-6;

const Tensor& reference(const std::string& name) {
  return test::reference("stats/groups_reference.py").at(name);
}

Samples rows_of(const std::string& name) {
  const Tensor& table = reference(name);
  Samples rows(table.shape[0]);
  for (size_t i = 0; i < table.values.size(); ++i)
    rows[i / table.shape[1]].push_back(table.values[i]);
  return rows;
}

void add(const OptionalTestResult& test, Values& values, bool with_effect = false) {
  values.insert(values.end(), {test.value().statistic, test->p_value});
  if (with_effect) values.push_back(test->effect_size);
}

TEST(Groups, MatchTheReferencesWithTiesAndFewMembers) {
  for (const std::string index : {"0", "1", "2", "3"}) {
    const Samples groups{reference("a" + index).values, reference("b" + index).values,
                         reference("c" + index).values};
    Values found;
    add(welch_t_test(groups[0], groups[1]), found, true);
    add(rank_sum_test(groups[0], groups[1]), found);
    add(kruskal_wallis_test(groups), found);
    add(bartlett_test(groups), found);
    add(breusch_pagan_test(groups), found);
    add(one_way_anova(groups), found, true);
    for (const Values& group : groups) add(shapiro_wilk_test(group), found);
    const auto paired = std::span(groups[1]).first(groups[0].size());
    for (const OptionalTestResult& test :
         {pearson_test(groups[0], paired), spearman_test(groups[0], paired)})
      found.insert(found.end(), {test.value().effect_size, test->p_value});
    found.push_back(slope(groups[0], paired));
    EXPECT_TRUE(test::all_near(found, reference("between" + index).values, kTolerance)) << index;
  }
}

TEST(Anova, RepeatedAndMixedMatchPingouin) {
  for (const std::string index : {"0", "1", "2"}) {
    const Samples people = rows_of("table" + index);
    const RepeatedAnova result = repeated_anova(people);
    Values found;
    add(result.uncorrected, found, true);
    found.insert(found.end(),
                 {result.corrected.value().p_value, result.mauchly.value().effect_size});
    add(result.mauchly, found);
    add(result.pairs.at(0), found);
    EXPECT_TRUE(test::all_near(found, reference("repeated" + index).values, kTolerance)) << index;

    const auto middle = people.begin() + people.size() / 2;
    const TwoWayAnova mixed =
        mixed_anova(std::array{Samples(people.begin(), middle), Samples(middle, people.end())});
    found.clear();
    for (const OptionalTestResult& test : {mixed.first, mixed.second, mixed.interaction})
      add(test, found, true);
    EXPECT_TRUE(test::all_near(found, reference("mixed" + index).values, kTolerance)) << index;
  }
}

TEST(Anova, TwoRepeatedFactorsMatchStatsmodelsAndPingouin) {
  std::vector<Samples> people;
  for (const Values& row : rows_of("within"))
    people.push_back({{row.begin(), row.begin() + 3}, {row.begin() + 3, row.end()}});
  const TwoWayRepeatedAnova result = two_way_repeated_anova(people);
  Values found;
  Values corrected;
  for (const RepeatedAnova& effect : {result.first, result.second, result.interaction}) {
    add(effect.uncorrected, found);
    corrected.push_back(effect.corrected.value().p_value);
  }
  EXPECT_TRUE(test::all_near(found, reference("two_way_repeated").values, kTolerance));
  EXPECT_TRUE(test::all_near(corrected, reference("two_way_corrected").values, kTolerance));
}

TEST(Anova, UnbalancedTwoWayMatchesStatsmodels) {
  std::vector<Samples> cells(2);
  for (const size_t i : {0, 1}) {
    for (const char* j : {"0", "1", "2"})
      cells[i].push_back(reference("cell" + std::to_string(i) + j).values);
  }
  const TwoWayAnova result = two_way_anova(cells);
  Values found;
  for (const OptionalTestResult& test : {result.first, result.second, result.interaction})
    add(test, found);
  EXPECT_TRUE(test::all_near(found, reference("two_way").values, kTolerance));
}

TEST(Groups, CorrectionBinomialAndClustersMatchTheReferences) {
  EXPECT_TRUE(test::all_near(fdr_adjusted(reference("p").values), reference("fdr").values, 1e-12));
  EXPECT_NEAR(binomial_tail(14, 20, 0.55), reference("binomial").values[0], 1e-12);
  const auto none = poisson_interval(0), seven = poisson_interval(7);
  EXPECT_TRUE(test::all_near(Values{none[0], none[1], seven[0], seven[1]},
                             reference("poisson").values, 1e-9));
  const std::vector<size_t> clusters = two_means(rows_of("points"));
  EXPECT_EQ(Values(clusters.begin(), clusters.end()), reference("clusters").values);
}

TEST(Groups, GiveNothingForTooFewOrEqualValues) {
  for (const Samples& groups :
       {Samples{{0.1, 0.1, 0.1}, {0.1, 0.1, 0.1}}, Samples{{}, {}}, Samples{{1}, {1}}}) {
    EXPECT_FALSE(welch_t_test(groups[0], groups[1]));
    EXPECT_FALSE(rank_sum_test(groups[0], groups[1]));
    EXPECT_FALSE(kruskal_wallis_test(groups));
    EXPECT_FALSE(bartlett_test(groups));
    EXPECT_FALSE(breusch_pagan_test(groups));
    EXPECT_FALSE(one_way_anova(groups));
    EXPECT_FALSE(repeated_anova(groups).uncorrected);
    EXPECT_FALSE(shapiro_wilk_test(groups[0]));
    EXPECT_FALSE(pearson_test(groups[0], groups[1]));
  }
}

}  // namespace
}  // namespace ambula
