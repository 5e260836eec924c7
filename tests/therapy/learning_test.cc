#include "ambula/therapy/learning.h"

#include <gmock/gmock.h>

#include "ambula/core/files.h"
#include "ambula/core/random.h"
#include "ambula/model/model.h"
#include "ambula/protocol/contingency.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

const std::vector<std::string> kNames{"C3", "Cz", "C4", "Pz"};

const Tensors& peers() { return reference("therapy/learning_reference.py"); }

std::vector<double> row_of(const std::string& name, size_t row) {
  const Tensor& tensor = peers().at(name);
  const auto first = tensor.values.begin() + row * tensor.shape[1];
  return {first, first + tensor.shape[1]};
}

Lesson noise_lesson(Random& random, bool is_catch) {
  Lesson lesson{
      .features = Features(n_features(kNames.size())), .n_looks = kLooks, .is_catch = is_catch};
  for (double& value : lesson.features) value = random.normal();
  for (double& score : lesson.scores) score = std::exp(random.normal());
  lesson.rest = lesson.features;
  return lesson;
}

TEST(Learning, MatchesScikitLearnsRidgeAndNumpysQuantile) {
  TherapyModel model = new_therapy_model(kNames);
  model.max_false_detections = 0.25;
  const size_t n_trials = peers().at("trials").shape[0];
  for (size_t i = 0; i < n_trials; ++i) {
    Lesson lesson{row_of("trials", i), row_of("rests", i), {}, {}, kLooks, i % 3 == 0};
    std::ranges::copy(row_of("scores", i), lesson.scores.begin());
    learn(lesson, model);
  }
  scale(1.0 / n_trials, model.recent);
  EXPECT_TRUE(all_near(model.recent, peers().at("direction").values, 1e-7));
  EXPECT_NEAR(detector_of(model).threshold.value(), peers().at("threshold").values[0], 1e-12);
}

TEST(Learning, KeepsItsBudgetOfFalseDetectionsWhateverTheScoresDistribution) {
  for (const double budget : {0.05, 0.2, 0.4}) {
    Random random(1);
    TherapyModel model = new_therapy_model(kNames);
    model.max_false_detections = budget;
    double n_judged = 0;
    double n_false = 0;
    for (int trial = 0; trial < 3000; ++trial) {
      const Detector detector = detector_of(model);
      const Lesson lesson = noise_lesson(random, /*is_catch=*/true);
      bool fires = false;
      for (size_t look = 0; detector.threshold && look < kLooks; ++look)
        fires |= detector.statistic(lesson.scores[look], look) > *detector.threshold;
      n_judged += detector.threshold ? 1 : 0;
      n_false += fires ? 1 : 0;
      learn(lesson, model);
    }
    EXPECT_NEAR(n_false / n_judged, budget, 0.015);
  }
}

TEST(Learning, HasNoThresholdUntilThereAreCatchTrialsEnoughForItsBudget) {
  for (const auto& [budget, n_needed] : {std::pair{0.5, 4}, {0.2, 4}, {0.1, 9}, {0.025, 39}}) {
    Random random(2);
    TherapyModel model = new_therapy_model(kNames);
    model.max_false_detections = budget;
    for (int i = 0; i < n_needed; ++i) {
      EXPECT_FALSE(detector_of(model).threshold) << budget;
      learn(noise_lesson(random, /*is_catch=*/true), model);
    }
    EXPECT_TRUE(detector_of(model).threshold) << budget;
  }
}

TEST(Learning, StopsGrowing) {
  Random random(3);
  TherapyModel model = new_therapy_model(kNames);
  std::vector<size_t> sizes;
  for (int trial = 1; trial <= 400; ++trial) {
    learn(noise_lesson(random, trial % 2 == 0), model);
    if (trial % 200 == 0) sizes.push_back(serialise(model).size());
  }
  EXPECT_EQ(sizes[0], sizes[1]);
}

TEST(Learning, CanStartFromSomebodyWithAnotherCap) {
  TherapyModel other = new_therapy_model({"Pz", "O1", "Fz", "P3"});
  other.recent[2] = 50;  // Pz with Fz, in the first band.
  const std::vector<std::string> names{"Fz", "F3", "Pz"};
  Features expected(n_features(3));
  expected[2] = 1;
  EXPECT_TRUE(all_near(detector_of(new_therapy_model(names, {&other, 1})).weights, expected, 1e-9));
}

TEST(TherapyModelFile, KeepsEveryBitAndRefusesDamageAndOtherKinds) {
  Random random(4);
  TherapyModel model = new_therapy_model(kNames);
  const std::string path = scratch_path("therapy.model");
  for (int trial = 0; trial < 12; ++trial) {
    write_file(path, serialise(model));
    TherapyModel loaded = load_therapy_model(path);
    const Lesson lesson = noise_lesson(random, trial % 2 == 0);
    learn(lesson, model);
    learn(lesson, loaded);
    ASSERT_EQ(serialise(loaded), serialise(model));
  }
  EXPECT_TRUE(refuses([&] { load_model(path); }, {"cued therapy alone", "ambula train"}));
  std::string bytes = serialise(model);
  bytes.back() ^= 1;
  write_file(path, bytes);
  EXPECT_TRUE(refuses([&] { load_therapy_model(path); }, {path, "damaged", "checksum"}));
  Tensors later = parse_safetensors(serialise(model));
  later.metadata["format_version"] = "2";
  write_file(path, to_safetensors(later));
  EXPECT_TRUE(refuses([&] { load_therapy_model(path); }, {"version 2", "newer Ambula"}));
  write_file(path, "no model");
  EXPECT_TRUE(refuses([&] { load_therapy_model(path); }, {"no therapy's model"}));
}

TEST(Contingency, HasTheIntervalOfStatsmodels) {
  for (size_t i = 0; i < peers().at("counts").shape[0]; ++i) {
    const std::vector<double> row = row_of("counts", i);
    const auto count = [&](size_t column) { return static_cast<size_t>(row[column]); };
    const Contingency found = contingency_of({count(1), count(0), count(3), count(2)}).value();
    EXPECT_TRUE(all_near(std::array{found.low, found.high}, row_of("intervals", i), 1e-12));
  }
}

TEST(Contingency, CountsNeitherHelpNorArtefactsAsSuccess) {
  using enum CuedFinding;
  const std::vector<CuedTrialRecord> trials{
      {0, false, kUnjudged, 4, true}, {0, false, kNotDetected, 4, true}, {0, false, kArtefact, 2},
      {0, false, kDetected, 2, true}, {0, true, kDetected, 2},           {0, true, kArtefact, 2}};
  EXPECT_EQ(count_trials(trials), (TrialCounts{2, 1, 1, 1, 2, 1, 4, 3, 2}));
}

TEST(Contingency, SaysPlainlyWhenNothingBeatsChance) {
  EXPECT_THAT(describe_contingency({40, 31, 20, 4}), HasSubstr("is better than chance"));
  EXPECT_THAT(describe_contingency({40, 31, 20, 4}), Not(HasSubstr("another limb")));
  EXPECT_THAT(describe_contingency({40, 9, 22, 5}), HasSubstr("no better than chance"));
  EXPECT_THAT(describe_contingency({40, 9, 22, 5}), HasSubstr("another limb"));
  EXPECT_THAT(describe_contingency({4, 2, 2, 0}), HasSubstr("too few trials"));
  EXPECT_THAT(describe_contingency({4, 2}), HasSubstr("Too few trials"));
}

}  // namespace
}  // namespace ambula::test
