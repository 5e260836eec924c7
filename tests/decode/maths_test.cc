#include <algorithm>
#include <cmath>

#include "ambula/core/random.h"
#include "ambula/decode/covariance.h"
#include "ambula/decode/csp.h"
#include "ambula/decode/lda.h"
#include "ambula/decode/logistic.h"
#include "ambula/decode/registry.h"
#include "ambula/decode/riemann.h"
#include "support/support.h"

namespace ambula {
namespace {

using test::all_near;

const Tensor& peer(const std::string& name) {
  return test::reference("decode/maths_reference.py").at(name);
}

Matrix peer_matrix(const std::string& name) {
  return {peer(name).shape[0], peer(name).shape[1], peer(name).values};
}

class PeerWindows : public ::testing::Test {
 protected:
  PeerWindows() {
    const size_t size = shape.n_samples * shape.n_columns();
    for (const double label : peer("labels").values) {
      examples.push_back({Window(samples).subspan(examples.size() * size, size),
                          static_cast<size_t>(label), examples.size()});
    }
  }

  Matrix probabilities_of(const std::string& name) const {
    const auto decoder = make_decoder({name, {}, shape, 2});
    decoder->fit(examples, {});
    Matrix probabilities(examples.size(), 2);
    for (size_t i = 0; i < examples.size(); ++i) {
      decoder->predict(examples[i].window, probabilities.row(i));
    }
    return probabilities;
  }

  const WindowShape shape{60, 1, std::vector<std::string>(9), 100};
  const std::vector<float> samples{peer("windows").values.begin(), peer("windows").values.end()};
  std::vector<Example> examples;
};

TEST_F(PeerWindows, OasMeanAndTangentVectorsMatchPyRiemann) {
  const std::vector<Matrix> covariances = shrunk_covariances(examples, shape, 0, 0);
  const Matrix mean = riemannian_mean(covariances);
  EXPECT_TRUE(all_near(mean.values(), peer("mean").values, 1e-5));
  RiemannGeometry geometry(9);
  Matrix vectors(examples.size(), tangent_vector_size(9));
  for (size_t i = 0; i < examples.size(); ++i) {
    EXPECT_TRUE(all_near(covariances[i].values(), std::span(peer("oas").values).subspan(i * 81, 81),
                         1e-10));
    geometry.tangent_vector(inverse_square_root(mean), covariances[i], vectors.row(i));
  }
  EXPECT_TRUE(all_near(vectors.values(), peer("tangent").values, 1e-6));
}

TEST_F(PeerWindows, CspFiltersMatchMne) {
  CovarianceEstimator estimator(shape);
  std::vector<Matrix> by_class[2];
  for (const Example& example : examples) {
    by_class[example.label].push_back(estimator.trace_normalised(example.window, 0));
  }
  Matrix filters = csp_filters(arithmetic_mean(by_class[1]), arithmetic_mean(by_class[0]), 6);
  const Matrix expected = peer_matrix("csp_filters");
  // Signs are arbitrary, and the two differ in the constant that divides a covariance.
  const double ratio = std::abs(expected(0, 0) / filters(0, 0));
  for (size_t f = 0; f < 6; ++f) {
    scale(std::copysign(ratio, dot(filters.row(f), expected.row(f))), filters.row(f));
  }
  EXPECT_TRUE(all_near(filters.values(), expected.values(), 1e-6));
}

TEST_F(PeerWindows, TangentDecoderMatchesThePeerPipeline) {
  EXPECT_TRUE(
      all_near(probabilities_of("tangent").values(), peer("tangent_probabilities").values, 1e-6));
}

TEST_F(PeerWindows, FbcspDecoderMatchesThePeerPipeline) {
  EXPECT_TRUE(
      all_near(probabilities_of("fbcsp").values(), peer("fbcsp_probabilities").values, 1e-8));
}

TEST_F(PeerWindows, MdmLogOddsFollowPyRiemannsDistancesAndDoNotSaturate) {
  const Matrix probabilities = probabilities_of("mdm");
  const Matrix distances = peer_matrix("mdm_distances");
  std::vector<double> log_odds, expected, margins;
  for (size_t i = 0; i < examples.size(); ++i) {
    log_odds.push_back(std::log(probabilities(i, 1) / probabilities(i, 0)));
    expected.push_back(std::pow(distances(i, 0), 2) - std::pow(distances(i, 1), 2));
    margins.push_back(std::abs(expected.back()));
  }
  std::ranges::sort(margins);
  scale(1.5 / margins[margins.size() / 2], expected);
  EXPECT_TRUE(all_near(log_odds, expected, 1e-5));
}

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

Matrix random_matrix(size_t size, Random& random) {
  Matrix matrix(size, size);
  for (double& value : matrix.values()) value = random.normal();
  return matrix;
}

Matrix random_covariance(size_t size, Random& random) {
  const Matrix factor = random_matrix(size, random);
  Matrix covariance = multiply(factor, transposed(factor));
  shrink(0.01, covariance);
  return covariance;
}

double distance(const Matrix& a, const Matrix& b) {
  return std::sqrt(RiemannGeometry(a.n_rows()).squared_distance(inverse_square_root(a), b));
}

TEST(RiemannGeometry, ObeysItsLaws) {
  Random random(1);
  for (size_t size = 1; size <= 20; ++size) {
    SCOPED_TRACE(size);
    const Matrix a = random_covariance(size, random);
    const Matrix b = random_covariance(size, random);
    const Matrix c = random_covariance(size, random);
    const Matrix mixing = random_matrix(size, random);
    const auto mix = [&](const Matrix& matrix) { return congruence(matrix, mixing); };

    EXPECT_NEAR(distance(a, a), 0, 1e-10);
    EXPECT_NEAR(distance(a, b), distance(b, a), 1e-10);
    EXPECT_LE(distance(a, c), distance(a, b) + distance(b, c) + 1e-10);
    EXPECT_NEAR(distance(mix(a), mix(b)), distance(a, b), 1e-6);

    std::vector<double> vector(tangent_vector_size(size));
    RiemannGeometry(size).tangent_vector(inverse_square_root(a), b, vector);
    EXPECT_NEAR(std::sqrt(dot(vector, vector)), distance(a, b), 1e-10);

    const Matrix midpoint = riemannian_mean(std::vector{a, b});
    EXPECT_NEAR(distance(midpoint, a), distance(a, b) / 2, 1e-6);
    EXPECT_NEAR(distance(midpoint, b), distance(a, b) / 2, 1e-6);
    EXPECT_LT(distance(mix(riemannian_mean(std::vector{a, b, c})),
                       riemannian_mean(std::vector{mix(c), mix(a), mix(b)})),
              1e-5);
  }
}

}  // namespace
}  // namespace ambula
