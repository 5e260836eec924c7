#include <algorithm>
#include <cmath>

#include "ambula/classify/lda.h"
#include "ambula/classify/logistic.h"
#include "fixtures/peer_windows.h"

namespace ambula {
namespace {

using test::all_near;

Matrix predictions(const LinearClassifier& classifier, const Matrix& features) {
  Matrix probabilities(features.n_rows(), classifier.biases.size());
  for (size_t i = 0; i < features.n_rows(); ++i) {
    classifier.predict(features.row(i), probabilities.row(i));
  }
  return probabilities;
}

Labels peer_labels(const std::string& problem) {
  const std::vector<double>& values = peer(problem + ".labels").values;
  return {std::vector<size_t>(values.begin(), values.end()), peer(problem + ".lda").shape[1]};
}

TEST(Classifiers, MatchScikitLearn) {
  for (const std::string problem : {"binary", "multi", "wide"}) {
    SCOPED_TRACE(problem);
    const Matrix features = peer_matrix(problem + ".features");
    const Labels labels = peer_labels(problem);
    EXPECT_TRUE(all_near(predictions(fit_shrinkage_lda(features, labels), features).values(),
                         peer(problem + ".lda").values, 1e-9));
    EXPECT_TRUE(
        all_near(predictions(fit_logistic_regression(features, labels, 0.3), features).values(),
                 peer(problem + ".logistic").values, 1e-6));
  }
}

// At the minimum, a class's weights are c times the sum of its weighted errors times the features.
TEST(LogisticRegression, ReachesTheMinimumForAnyC) {
  for (const std::string problem : {"multi", "wide"}) {
    const Matrix features = peer_matrix(problem + ".features");
    const Labels labels = peer_labels(problem);
    for (const double c : {1e-6, 1.0, 1e6}) {
      const LinearClassifier classifier = fit_logistic_regression(features, labels, c);
      const Matrix probabilities = predictions(classifier, features);
      std::vector<double> expected(features.n_columns());
      for (size_t i = 0; i < features.n_rows(); ++i) {
        const double error = (labels[i] == 0 ? 1 : 0) - probabilities(i, 0);
        add_scaled(c * labels.balanced_weight(i) * error, features.row(i), expected);
      }
      // Classes that overlap keep their errors, and so the size of the terms grows with c.
      const double size = problem == "wide" ? std::min(c, 1.0) : c;
      EXPECT_TRUE(all_near(classifier.weights.row(0), expected, 1e-5 * size)) << problem << c;
    }
  }
}

TEST(Softmax, HandlesHugeScoresAndTurnsFailureIntoNaN) {
  std::vector<double> scores = {1e300, -1e300};
  softmax(scores);
  EXPECT_EQ(scores, (std::vector<double>{1, 0}));
  for (const double bad : {NAN, INFINITY, -INFINITY}) {
    scores = {0, bad};
    softmax(scores);
    EXPECT_TRUE(std::isnan(scores[0]) && std::isnan(scores[1])) << bad;
  }
}

}  // namespace
}  // namespace ambula
