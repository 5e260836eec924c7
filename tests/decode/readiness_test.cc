#include <algorithm>
#include <cmath>
#include <numeric>

#include "ambula/core/random.h"
#include "ambula/decode/readiness.h"
#include "ambula/decode/readiness_score.h"
#include "support/support.h"

namespace ambula {
namespace {

using Names = std::vector<std::string>;

TEST(Readiness, ManovaMatchesScipy) {
  const Tensors& scipy = test::reference("classify/features_reference.py");
  std::vector<size_t> rows(50);
  std::iota(rows.begin(), rows.end(), 0);
  EXPECT_NEAR(manova_log_p(Matrix(50, 3, scipy.at("features").values), std::span(rows).first(30),
                           std::span(rows).subspan(30)),
              scipy.at("manova").values[0], 1e-9);
}

TEST(ReadinessScore, IsOneForAPerfectCurveAndPunishesWhatIsFarFromTheOnset) {
  DetectionCurve curve{};
  EXPECT_FALSE(detection_time_s(curve));
  std::fill(&curve[25], &curve[38], 1);  // From -500 to -20 ms.
  EXPECT_DOUBLE_EQ(readiness_score(curve), 1);
  std::fill(&curve[2], &curve[6], 0.6);
  EXPECT_NEAR(*detection_time_s(curve), -0.5, 1e-9);
  curve = {};
  curve.front() = 1;
  const double early = readiness_score(curve);
  curve = {};
  curve.back() = 1;
  EXPECT_NEAR(early / readiness_score(curve), 0.75 / (0.25 * std::pow(1.5, 4)), 1e-9);
  // Z is 40^4 times the sums of k^4 for k = 1 to 25 and for k = 0.5 to 37.5.
  EXPECT_NEAR(early, -0.75 * std::pow(25, 4) / (2'153'645 + 15'837'889.375), 1e-9);
  EXPECT_EQ(knee(std::vector{-50.0, -45.0, -4.0, -3.0, -2.0, -1.0}), 2);
}

// Before a movement, C3 and, a little less, Cz fall slowly.
TEST(ReadinessDecoder, EachClassifierUsesItsChannelsAndSurvivesSaving) {
  const WindowShape shape{16, 1, {"Fz", "C3", "Cz", "C4", "CPz", "Pz"}, 32};
  Random random(1);
  std::vector<std::vector<float>> windows(200);
  std::vector<Example> examples;
  for (std::vector<float>& window : windows) {
    const size_t label = examples.size() % 2;
    for (size_t i = 0; i < shape.n_samples * 6; ++i)
      window.push_back(random.normal() -
                       label * std::array{0.0, 0.022, 0.016, 0.0, 0.0, 0.0}[i % 6] * i);
    examples.push_back({window, label, examples.size()});
  }
  for (const auto& [classifier, channels] :
       {std::pair{0, Names{"C3"}}, {1, Names{"C3", "Cz"}}, {2, Names{"Cz", "CPz"}}}) {
    const DecoderSpec spec{"readiness", {{"classifier", classifier}}, shape};
    const auto fitted = make_decoder(spec);
    fitted->fit(std::span(examples).first(120), {});
    const auto decoder = make_decoder(spec);
    decoder->load(fitted->save());
    EXPECT_EQ(decoder->features(), channels);
    size_t n_right = 0;
    std::array<double, 2> p{};
    for (const Example& example : std::span(examples).subspan(120)) {
      ASSERT_EQ(test::count_allocations([&] { decoder->predict(example.window, p); }), 0);
      n_right += p[example.label] > 0.5 ? 1 : 0;
    }
    EXPECT_GT(n_right, 50) << classifier;
  }
}

}  // namespace
}  // namespace ambula
