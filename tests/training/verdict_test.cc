#include "ambula/training/verdict.h"

#include <gmock/gmock.h>

#include "fixtures/simulated_runs.h"

#include "ambula/recipe/recipe_file.h"

namespace ambula::test {
namespace {

using ::testing::HasSubstr;

// It begins as a training that is ready, which each test then spoils in one way.
class Verdict : public ::testing::Test {
 protected:
  Verdict() {
    data.spec.n_classes = 2;
    data.runs.emplace_back().still_spans = {{.onset_s = 0, .end_s = 120}};
    set_trials(20);
    summary.model.validation.p_value = 0.001;
    summary.expected_control = {.max_false_starts_per_min = 1};
    set_score(16, 1, 240);
  }
  void set_trials(size_t n_each) {
    data.trials.resize(2 * n_each);
    for (size_t i = 0; i < data.trials.size(); ++i) data.trials[i].span.label = i % 2;
  }
  void set_score(size_t n_hits, size_t n_false_starts, double rest_s) {
    SelfPacedScore& score = summary.expected_control->score;
    score.move_spans = 20;
    score.latencies_s.assign(n_hits, 2);
    score.false_starts = n_false_starts;
    score.standing_rest_s = rest_s;
  }
  TrainingVerdict verdict() const { return judge_training(data, summary); }

  Dataset data;
  TrainSummary summary;
};

TEST_F(Verdict, IsReadyWithHitsAndFewFalseStartsInEnoughRest) {
  EXPECT_TRUE(verdict().is_ready());
  EXPECT_THAT(verdict().text, HasSubstr("80% of attempts"));
}

TEST_F(Verdict, OfAModelForCuedTrialsRestsOnItsAccuracyAndNamesNoOtherProtocol) {
  data.recipe = load_recipe("step");
  data.runs[0].still_spans.clear();
  set_score(0, 0, 60);
  summary.model.validation.balanced_accuracy = 0.8;
  EXPECT_TRUE(verdict().is_ready());
  EXPECT_THAT(verdict().text, HasSubstr("right 80% of the time"));
  summary.model.validation.balanced_accuracy = 0.6;
  EXPECT_EQ(verdict().next_step, NextStep::kMoreTrials);
}

TEST_F(Verdict, AsksForTrialsThenPracticeOrAMendedChannelWhenHitsAreFew) {
  set_score(0, 0, 240);
  EXPECT_EQ(verdict().next_step, NextStep::kMoreTrials);
  set_trials(40);
  EXPECT_EQ(verdict().next_step, NextStep::kCuedPractice);
  data.left_out_channels = {"Cz"};
  EXPECT_EQ(verdict().next_step, NextStep::kMendChannel);
  EXPECT_THAT(verdict().text, HasSubstr("Mend Cz"));
}

TEST_F(Verdict, AsksForRestWhenTheRateOfFalseStartsIsOpen) {
  set_score(16, 0, 31);  // From 0 to 7.1 a minute.
  EXPECT_EQ(verdict().next_step, NextStep::kMoreRest);
  set_score(16, 0, 600);
  data.runs[0].still_spans.clear();
  EXPECT_EQ(verdict().next_step, NextStep::kMoreRest);
}

TEST_F(Verdict, IsNotReadyOverTheBudgetOrAtChance) {
  set_score(20, 8, 240);
  EXPECT_EQ(verdict().next_step, NextStep::kCuedPractice);
  set_score(20, 0, 240);
  summary.model.validation.p_value = 0.2;
  EXPECT_EQ(verdict().next_step, NextStep::kMoreTrials);
}

TEST_F(Verdict, SendsAWeakWarmStartToCalibration) {
  summary.warm_start_auc = 0.95;
  EXPECT_TRUE(verdict().is_ready());
  summary.warm_start_auc = 0.8;
  EXPECT_EQ(verdict().next_step, NextStep::kCalibrate);
}

}  // namespace
}  // namespace ambula::test
