#include <algorithm>
#include <cmath>

#include "ambula/classify/fisher.h"
#include "ambula/classify/qda.h"
#include "ambula/core/random.h"
#include "support/support.h"

namespace ambula {
namespace {

TEST(Features, FisherAndQdaMatchScipy) {
  const Tensors& scipy = test::reference("classify/features_reference.py");
  const Matrix features(50, 3, scipy.at("features").values);
  std::vector<size_t> classes(50, 1);
  std::fill_n(classes.begin(), 30, 0);
  const Labels labels(classes, 2);
  const std::vector<std::vector<size_t>> members{
      {labels.members(0).begin(), labels.members(0).end()},
      {labels.members(1).begin(), labels.members(1).end()}};
  EXPECT_TRUE(test::all_near(fisher_scores(features, members), scipy.at("fisher").values, 1e-9));
  Qda qda(2, 3);
  qda.fit(features, labels);
  for (size_t i = 0; i < 50; ++i) {
    std::array<double, 2> p{};
    qda.predict(features.row(i), p);
    ASSERT_NEAR(p[1], scipy.at("qda").values[i], 1e-9);
  }
}

TEST(Features, OneThatStandsOutInOneRunRanksBelowASteadyOne) {
  Random random(1);
  Matrix features(600, 2);
  std::vector<Example> examples;
  for (size_t i = 0; i < 600; ++i) {
    examples.push_back({{}, i % 2, i, i / 200});
    features(i, 0) = random.normal() + (i < 200 ? 5.0 : 0.0) * (i % 2);
    features(i, 1) = random.normal() + 1.0 * (i % 2);
  }
  const std::vector<double> scores = stable_fisher_scores(features, examples, 2);
  EXPECT_GT(scores[1], scores[0]);
}

}  // namespace
}  // namespace ambula
