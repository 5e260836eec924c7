#include <algorithm>
#include <cmath>

#include "ambula/core/parallel.h"
#include "ambula/core/random.h"
#include "ambula/decode/registry.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

// Few channels and few decisions, only to be quick.
const Recipe kQuickRecipe{.signal = {.channels = {"C3", "Cz", "C4", "CPz"}},
                          .control = {.integrator = {.rate_hz = 2}}};

// Over 40 data sets that hold no information: the mean score, and how many pass for above chance.
template <typename MakeSamples>
void expect_chance(MakeSamples make_samples) {
  double mean = 0;
  int n_above = 0;
  for (uint64_t seed = 0; seed < 40; ++seed) {
    const Dataset data = dataset_of({make_samples(seed)}, kQuickRecipe);
    const Validation validation = cross_validate(data).validation;
    mean += validation.balanced_accuracy / 40;
    n_above += validation.above_chance() ? 1 : 0;
  }
  EXPECT_NEAR(mean, 0.5, 0.05);
  EXPECT_LE(n_above, 5);
}

TEST(CrossValidation, NoSkillGivesChance) {
  expect_chance([](uint64_t seed) { return simulated("calibration", 15, seed, 0); });
}

TEST(CrossValidation, ShuffledLabelsGiveChance) {
  const Samples skilled = simulated("calibration", 15, 1);
  EXPECT_TRUE(cross_validate(dataset_of({skilled}, kQuickRecipe)).validation.above_chance());
  expect_chance([&](uint64_t seed) {
    Samples samples = skilled;
    std::vector<Event>& events = samples.info.events;
    std::vector<Event> shuffled = events;
    Random(seed).shuffle(shuffled);
    for (size_t i = 0; i < events.size(); ++i) events[i].label = shuffled[i].label;
    return samples;
  });
}

TEST(CrossValidation, FoldsThatAreFittedInTurnScoreTheSame) {
  DecoderType at_once = decoder_type("auto");
  at_once.name = "auto_at_once";
  at_once.fits_in_parallel = false;
  register_decoder(at_once);
  const Samples samples = simulated("calibration", 15, 1);
  const auto validated = [&](const std::string& decoder) {
    const Dataset data = dataset_of({samples}, {.window = {.hop_s = 0.02}, .decoder = decoder});
    EXPECT_GT(data.n_windows(), 2000);
    return cross_validate(data).validation;
  };
  EXPECT_EQ(validated("auto").auc, validated("auto_at_once").auc);
}

TEST(Train, EveryDecoderSurvivesACommonAverageOverAFlatChannel) {
  Samples samples = simulated("hands-feet", 6, 4);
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

}  // namespace
}  // namespace ambula::test
