#include <cmath>

#include "ambula/stats/classification.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/duration_histogram.h"
#include "support/support.h"

namespace ambula {
namespace {

using Labels = std::vector<size_t>;

const std::vector<double>& values(const std::string& name) {
  return test::reference("stats/stats_reference.py").at(name).values;
}
Labels indices(const std::string& name) { return {values(name).begin(), values(name).end()}; }

TEST(Classification, AgreesWithScikitLearn) {
  for (const size_t n : {2, 4}) {
    const std::string suffix = std::to_string(n);
    const Labels labels = indices("labels" + suffix);
    const Labels predicted = indices("predicted" + suffix);
    const std::vector scores{balanced_accuracy(labels, predicted, n),
                             f1_score(labels, predicted, n),
                             roc_auc(labels, values("probabilities" + suffix), n)};
    EXPECT_TRUE(test::all_near(scores, values("scores" + suffix), 1e-12)) << n;
  }
}

TEST(Classification, IsDefinedWhenClassesAreAbsent) {
  EXPECT_EQ(balanced_accuracy(Labels{0, 0, 2}, Labels{0, 1, 2}, 3), 0.75);
  EXPECT_EQ(balanced_accuracy({}, {}, 2), 0);
  EXPECT_EQ(f1_score(Labels{0}, Labels{0}, 2), 0);
  EXPECT_EQ(roc_auc(Labels{1}, std::vector{0.2, 0.8}, 2), 0.5);
  EXPECT_EQ(permutation_p_value({}, {}, {}, 2, 1), 1);
}

TEST(PermutationTest, ApproachesTheExactValue) {
  EXPECT_NEAR(permutation_p_value(indices("labels"), indices("predicted"), indices("groups"), 2, 1),
              values("p")[0], 0.02);
}

TEST(PermutationTest, GivesNoCreditForRecognisingTheGroup) {
  Labels labels(20, 0);
  labels.resize(40, 1);
  EXPECT_EQ(permutation_p_value(labels, labels, Labels(40), 2, 1), 1e-4);
  EXPECT_EQ(permutation_p_value(labels, labels, labels, 2, 1), 1);
}

TEST(Quantile, AgreesWithNumPy) {
  for (size_t i = 0; i < values("q").size(); ++i) {
    EXPECT_NEAR(quantile(values("durations"), values("q")[i]), values("linear")[i], 1e-9);
  }
  EXPECT_EQ(quantile({}, 0.5), 0);
  EXPECT_EQ(quantile({1, NAN, 3}, 0.5), 2);
}

TEST(DurationHistogram, RoundsUpByAtMostOnePercentWithoutAllocating) {
  const std::vector<double>& durations = values("durations");
  DurationHistogram histogram;
  EXPECT_EQ(test::count_allocations([&] {
              for (const double ms : durations) histogram.add(ms);
            }),
            0);
  for (size_t i = 0; i < values("q").size(); ++i) {
    const double ratio = histogram.quantile_ms(values("q")[i]) / values("ranked")[i];
    EXPECT_GE(ratio, 1);
    EXPECT_LE(ratio, 1.01);
  }
  EXPECT_EQ(histogram.count(), durations.size());
  EXPECT_EQ(histogram.max_ms(), values("ranked").back());
}

TEST(DurationHistogram, TakesAnyNumber) {
  DurationHistogram histogram;
  EXPECT_EQ(histogram.quantile_ms(0.5), 0);
  histogram.add(-1);
  histogram.add(NAN);
  EXPECT_EQ(histogram.quantile_ms(1), 0);
  histogram.add(1e308);
  EXPECT_EQ(histogram.quantile_ms(1), 1e308);
}

}  // namespace
}  // namespace ambula
