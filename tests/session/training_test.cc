// Training needs the simulated person, whom the model folder may not use, so its tests are here.
#include <algorithm>
#include <cmath>

#include "ambula/core/parallel.h"
#include "ambula/core/random.h"
#include "ambula/model/folds.h"
#include "session/fixtures.h"
#include "support/support.h"

namespace ambula::test {
namespace {

// Back-to-back trials of 4 s, one letter each: r for rest, m for move.
Samples with_trials(std::string_view letters) {
  Samples samples = simulated("calibration", 10, 3);
  samples.info.events.clear();
  for (size_t i = 0; i < letters.size(); ++i) {
    samples.info.events.push_back({4.0 * i, 4, letters[i] == 'r' ? "rest" : "move"});
  }
  return samples;
}

std::vector<double> window_ends_s(const Trial& trial) {
  std::vector<double> times(trial.windows.size());
  std::ranges::transform(trial.windows, times.begin(), &WindowEnd::time_s);
  return times;
}

TEST(Dataset, WindowsLieInsideTheirSpanAndAvoidInvalidSamples) {
  Samples samples = with_trials("rmrmrm");
  samples.channels[0][128 * 9 + 10] = NAN;
  const Dataset data = dataset_of({samples});
  EXPECT_EQ(window_ends_s(data.trials[1]), (std::vector<double>{6.5, 7, 7.5, 8}));
  EXPECT_EQ(window_ends_s(data.trials[2]), (std::vector<double>{11.5, 12}));
  ASSERT_EQ(data.warnings.size(), 1);
  EXPECT_NE(data.warnings[0].find("1 samples are NaN"), std::string::npos);
}

TEST(Dataset, WindowsDoNotSpanAGap) {
  Samples samples = with_trials("rmrmrmrm");
  samples.info.segments = {{0, 128 * 7}, {9, samples.info.n_samples - 128 * 7}};
  const Dataset data = dataset_of({samples});
  EXPECT_EQ(window_ends_s(data.trials[1]), (std::vector<double>{6.5, 7}));
  EXPECT_EQ(window_ends_s(data.trials[2]), (std::vector<double>{11, 11.5, 12}));
}

TEST(Dataset, SaysWhyTrialsAreTooFew) {
  const Samples samples = with_trials("rmrmrm");
  EXPECT_TRUE(refuses([] { dataset_of({with_trials("rmrmr")}); }, {"'move'", "2 usable"}));
  EXPECT_TRUE(refuses([&] { dataset_of({samples}, {.window = {.length_s = 5}}); }, {"--window"}));
  EXPECT_TRUE(refuses([&] { dataset_of({samples, samples}); }, {"run1", "same samples as run0"}));
}

TEST(Folds, TestEachTrialOnceAndShareNoSampleWithTraining) {
  for (const char* letters : {"rmrmrmrmrmrmrmrmrmrm", "rrrrrrrrrrmmmmmmmmmm"}) {
    // Each span reaches 1 s into the next.
    const Recipe recipe{
        .window = {.skip_s = 0},
        .classes = {{"rest", {"rest"}, {}, {}, 0, 5}, {"move", {"move"}, {}, {}, 0, 5}}};
    const Dataset data = dataset_of({with_trials(letters)}, recipe);
    std::vector<int> n_tests(data.trials.size());
    for (const Fold& fold : make_folds(data)) {
      size_t n_move = 0;
      for (const size_t test : fold.test) {
        ++n_tests[test];
        n_move += data.trials[test].span.label;
        for (const size_t trained : fold.train) {
          EXPECT_GE(std::abs(data.trials[trained].span.onset_s - data.trials[test].span.onset_s),
                    5);
        }
      }
      EXPECT_EQ(n_move, 2);
      EXPECT_GE(fold.train.size(), 12);
    }
    EXPECT_EQ(n_tests, std::vector<int>(20, 1));
  }
}

// Over 20 data sets that hold no information: the mean score, and how many pass for above chance.
template <typename MakeSamples>
void expect_chance(MakeSamples make_samples) {
  double mean = 0;
  int n_above = 0;
  for (uint64_t seed = 0; seed < 20; ++seed) {
    const Validation validation = cross_validate(dataset_of({make_samples(seed)})).validation;
    mean += validation.balanced_accuracy / 20;
    n_above += validation.above_chance() ? 1 : 0;
  }
  EXPECT_NEAR(mean, 0.5, 0.05);
  EXPECT_LE(n_above, 3);
}

TEST(CrossValidation, NoSkillGivesChance) {
  expect_chance([](uint64_t seed) { return simulated("calibration", 15, seed, 0); });
}

TEST(CrossValidation, ShuffledLabelsGiveChance) {
  const Samples skilled = simulated("calibration", 15, 1);
  EXPECT_TRUE(cross_validate(dataset_of({skilled})).validation.above_chance());
  expect_chance([&](uint64_t seed) {
    Samples samples = skilled;
    std::vector<Event>& events = samples.info.events;
    std::vector<Event> shuffled = events;
    Random(seed).shuffle(shuffled);
    for (size_t i = 0; i < events.size(); ++i) events[i].label = shuffled[i].label;
    return samples;
  });
}

TEST(Train, EveryDecoderSurvivesACommonAverageOverAFlatChannel) {
  Samples samples = simulated("hands-feet", 12, 4);
  std::ranges::fill(samples.channels[0], 0);
  for (const char* decoder : {"tangent", "mdm", "fbcsp"}) {
    const Recipe recipe{.signal = {.spatial = SpatialFilter::kCommonAverage},
                        .classes = {{"feet", {"feet"}}, {"hands", {"hands"}}, {"rest", {"rest"}}},
                        .decoder = decoder};
    const Model model = train(dataset_of({samples}, recipe)).model;
    EXPECT_TRUE(model.validation.above_chance()) << decoder;
    EXPECT_EQ(model.recipe.classes[0].name, "rest");
  }
}

TEST(Train, KeepsAGivenThresholdAndFitsTheOther) {
  const std::vector<Samples> runs{simulated("calibration", 6, 1)};
  for (const double start : {0.02, 0.81}) {
    const Thresholds fitted =
        *train(dataset_of(runs, {.control = {.start_threshold = start}})).model.thresholds;
    EXPECT_EQ(fitted.start, start);
    EXPECT_LT(fitted.stop, start);
  }
}

TEST(Train, GivesTheSameBytesOnAnyNumberOfThreads) {
  const std::string expected = serialise(trained_model());
  set_thread_limit(thread_limit() == 1 ? 3 : 1);
  EXPECT_EQ(serialise(train(dataset_of({simulated("calibration", 15, 1)})).model), expected);
  set_thread_limit(0);
}

TEST(ModelFile, NoDamageGoesUnnoticed) {
  const std::string bytes = serialise(trained_model());
  Random random(1);
  for (int i = 0; i < 300; ++i) {
    std::string damaged = bytes;
    damaged[random.below(bytes.size())] ^= static_cast<char>(1 << random.below(8));
    EXPECT_TRUE(refuses([&] { parse_model(damaged); }, {"model"})) << i;
    EXPECT_TRUE(
        refuses([&] { parse_model(bytes.substr(0, random.below(bytes.size()))); }, {"damaged"}));
  }
}

TEST(ModelFile, ANewerVersionAsksForAnUpgrade) {
  Tensors tensors = parse_safetensors(serialise(trained_model()));
  tensors.metadata["format_version"] = "2";
  EXPECT_TRUE(refuses([&] { parse_model(to_safetensors(tensors)); }, {"version 2", "newer"}));
}

}  // namespace
}  // namespace ambula::test
