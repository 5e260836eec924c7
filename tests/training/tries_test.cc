#include "ambula/training/tries.h"

#include <gtest/gtest.h>

#include "fixtures/simulated_runs.h"

namespace ambula {
namespace {

using test::dataset_of;
using test::simulated;

TEST(Tries, MultiplyThePValueOfEachModelAndKeepTheFirst) {
  CrossValidation result{.validation = {.p_value = 0.02}};
  result.motion.set({.validation = {.p_value = 0.3}});
  account_for_tries(1, result);
  EXPECT_TRUE(result.validation.above_chance() && result.warnings.empty());
  account_for_tries(5, result);
  EXPECT_NEAR(result.validation.p_value, 0.1, 1e-12);
  EXPECT_EQ(result.uncorrected_p_value, 0.02);
  EXPECT_EQ(result.motion->validation.p_value, 1);
}

TEST(Tries, ReachTheStoredModelAndLeaveASkilledPersonAboveChance) {
  const Dataset data = dataset_of({simulated("calibration", 12, 1)});
  const TrainSummary summary = train_as_one_of(5, data);
  const Validation stored = parse_model(serialise(summary.model)).validation;
  EXPECT_TRUE(stored.above_chance());
  EXPECT_GE(stored.p_value, 5 * summary.cross_validation.uncorrected_p_value.value_or(1));
  // The window that training may choose is no way round the test.
  EXPECT_GE(stored.p_value, 5 * cross_validate(data).validation.p_value);
  EXPECT_FALSE(train_as_one_of(1000, data).model.validation.above_chance());
}

TEST(Tries, OneDecoderNeedsMoreThanTheShufflesAlone) {
  const Validation many = cross_validate(dataset_of({simulated("calibration", 20, 1)})).validation;
  EXPECT_NEAR(many.p_value, 0.0018, 1e-4);  // No shuffle reaches it, which alone would give 0.0001.
}

TEST(Tries, TheBestOfFiveWithoutSkillIsSeldomAboveChance) {
  int n_uncorrected = 0;
  int n_corrected = 0;
  for (uint64_t seed = 0; seed < 30; ++seed) {
    const std::vector<test::Samples> runs{simulated("calibration", 10, seed, 0)};
    CrossValidation best;
    for (const char* decoder : {"auto", "tangent", "mdm", "fbcsp", "psd"}) {
      Recipe recipe{.signal = {.channels = {"C3", "Cz", "C4", "CPz"}}, .window = {.hop_s = 1}};
      recipe.use_decoder(decoder);
      recipe.control.integrator.rate_hz = 2;  // Only to be quick.
      const CrossValidation result = cross_validate(dataset_of(runs, recipe));
      if (result.validation.balanced_accuracy > best.validation.balanced_accuracy) best = result;
    }
    n_uncorrected += best.validation.above_chance() ? 1 : 0;
    account_for_tries(5, best);
    n_corrected += best.validation.above_chance() ? 1 : 0;
  }
  EXPECT_LE(n_corrected, 2);
  EXPECT_GT(n_uncorrected, n_corrected);
}

}  // namespace
}  // namespace ambula
