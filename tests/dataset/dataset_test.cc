#include <algorithm>
#include <cmath>

#include "ambula/dataset/folds.h"
#include "fixtures/simulated_runs.h"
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

TEST(Folds, ARunThatWasCutOffAfterOneTrialJoinsAnother) {
  const Samples whole = simulated("calibration", 10, 1);
  const Dataset one = dataset_of({with_trials("m"), whole});
  EXPECT_EQ(make_folds(one).size(), 5);
  const std::vector<Fold> folds =
      make_folds(dataset_of({whole, with_trials("m"), simulated("calibration", 10, 2)}));
  ASSERT_EQ(folds.size(), 2);
  EXPECT_EQ(folds[0].test.size(), 20);
  EXPECT_EQ(folds[1].test.size(), 21);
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

}  // namespace
}  // namespace ambula::test
