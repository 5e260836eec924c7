// Control within a budget, adaptation and the running estimate, on the simulated person.
#include <algorithm>
#include <cmath>

#include "ambula/core/clock.h"
#include "ambula/io/writer.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/session/calibration_watch.h"
#include "ambula/training/transfer.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

TrainSummary trained_within(double budget_per_min, Recipe recipe = {}, size_t n_trials = 8) {
  recipe.control.max_false_starts_per_min = budget_per_min;
  return train(dataset_of({simulated("calibration", n_trials, 1, 0.6)}, recipe));
}

TEST(Budget, ATighterOneGivesFewerFalseStartsAndFewerHits) {
  const Samples use = simulated("free", 20, 2, 0.6);
  const SelfPacedScore tight = replay(*use.open(), trained_within(0.1, {}, 20).model).loop.control;
  const SelfPacedScore loose = replay(*use.open(), trained_within(10, {}, 20).model).loop.control;
  EXPECT_LT(tight.false_starts, loose.false_starts);
  EXPECT_LT(tight.hits(), loose.hits());
}

TEST(Budget, HoldsOverSeveralCalibrations) {
  // The budget is a mean over calibrations. Of 32, one gave from 0 to 2.3 false starts a minute and
  // all together gave 0.58, so fewer than six would pass or fail by luck.
  SelfPacedScore total;
  for (uint64_t seed = 10; seed < 16; ++seed) {
    // Without skill the person only rests, as in the last two minutes of the default protocol.
    Samples still = simulated("free", 6, seed + 20, 0);
    still.info.events = {{0, 120, "rest"}};
    const Model model = train(dataset_of({simulated("calibration", 20, seed, 0.8), still})).model;
    total += replay(*simulated("free", 20, seed + 10, 0.8).open(), model).loop.control;
  }
  EXPECT_LE(total.false_starts_per_min(), 1);
  EXPECT_GT(total.hit_fraction(), 0.7);
}

TEST(Budget, KeepsWhatTheRecipeGivesAndWarnsIfThatBreaksIt) {
  const TrainSummary summary = trained_within(1,
                                              {.window = {.is_given = true},
                                               .control = {.integrator = {.alpha = 0.1},
                                                           .start_threshold = 0.5,
                                                           .is_integrator_given = true}},
                                              20);
  EXPECT_EQ(summary.model.recipe.window.length_s, 2);
  EXPECT_EQ(summary.model.recipe.control.integrator, IntegratorOptions{.alpha = 0.1});
  EXPECT_EQ(summary.expected_control->verdict(), "over");
  ASSERT_EQ(summary.cross_validation.warnings.size(), 1);
  EXPECT_NE(summary.cross_validation.warnings[0].find("more false starts than 1"),
            std::string::npos);
}

TEST(Budget, FollowsRestUnlessTheRecipeSaysOtherwise) {
  const auto follows_rest = [](const std::string& toml) {
    const Model model = trained_within(1, parse_recipe(toml, "test")).model;
    return parse_model(serialise(model)).recipe.control.integrator.follows_rest;
  };
  EXPECT_TRUE(follows_rest(""));
  EXPECT_FALSE(follows_rest("control.follow_rest = false"));
  EXPECT_FALSE(follows_rest("control.start_threshold = 0.8"));
}

TEST(Budget, AnIntegratorThatCannotStopIsNeitherChosenNorRun) {
  const Samples use = simulated("free", 3, 2);
  const Recipe pinned{.control = {.start_threshold = 0.6, .stop_threshold = 0.4}};
  EXPECT_LT(
      replay(*use.open(), trained_within(0.01, pinned).model).loop.control.rest_moving_fraction(),
      0.6);
  const TrainSummary stuck = trained_within(
      1,
      {.control = {.integrator = {.kind = IntegratorKind::kDynamic}, .is_integrator_given = true}});
  EXPECT_NE(stuck.cross_validation.warnings.back().find("trials only"), std::string::npos);
  EXPECT_TRUE(refuses([&] { replay(*use.open(), stuck.model); }, {"'dynamic'", "not stop"}));
}

TEST(Budget, AModelWithoutSkillStillStops) {
  const Model model = train(dataset_of({simulated("calibration", 10, 1, 0)},
                                       {.control = {.max_false_starts_per_min = 3}}))
                          .model;
  EXPECT_LT(replay(*simulated("free", 10, 2, 0).open(), model).loop.control.rest_moving_fraction(),
            0.5);
}

TEST(Budget, WhatWasChosenIsStoredAndChosenAnewInTuning) {
  const Model model = parse_model(serialise(trained_model()));
  EXPECT_EQ(model.recipe, trained_model().recipe);
  EXPECT_LT(model.recipe.window.length_s, 2);
  EXPECT_EQ(recipe_to_tune(model, Tune::kAll).window, WindowRecipe());
  EXPECT_FALSE(recipe_to_tune(model, Tune::kAll).control.is_integrator_given);
  EXPECT_EQ(recipe_to_tune(model, Tune::kNone).window, model.recipe.window);
}

TEST(Budget, SaysWhenTheRestWasTooShortToTell) {
  const auto verdict = [](size_t n_false_starts, double rest_s) {
    return ExpectedControl{{.false_starts = n_false_starts, .standing_rest_s = rest_s}, 1}
        .verdict();
  };
  EXPECT_EQ(verdict(0, 0), "too little rest");
  EXPECT_EQ(verdict(0, 220), "too little rest");
  EXPECT_EQ(verdict(0, 222), "within");
  EXPECT_EQ(verdict(4, 300), "unsure");
  EXPECT_EQ(verdict(7, 60), "over");
}

std::vector<double> drifts_of(const Samples& samples, const Model& model,
                              std::vector<bool>* artefacts = nullptr) {
  std::vector<double> drifts;
  replay(*samples.open(), model, {.listener = [&](const Decision& decision) {
    drifts.push_back(decision.reading.drift);
    if (artefacts != nullptr) artefacts->push_back(decision.reading.has_artefact);
  }});
  return drifts;
}

TEST(Adaptation, PausesDuringArtefactsAndCanBeSwitchedOff) {
  Samples samples = simulated("free", 2, 2);
  for (size_t s = 1280; s < 1920; ++s) samples.channels[4][s] += 900 * std::sin(0.7 * s);
  std::vector<bool> artefacts;
  const std::vector<double> drifts = drifts_of(samples, trained_model(), &artefacts);
  EXPECT_GT(std::ranges::count(artefacts, true), 80);
  for (size_t i = 1; i < drifts.size(); ++i)
    EXPECT_TRUE(!artefacts[i] || drifts[i] == drifts[i - 1]);
  EXPECT_GT(drifts.back(), 0);
  samples.info.events.push_back({0, 0, std::string(kNoAdaptationLabel)});
  EXPECT_EQ(drifts_of(samples, trained_model()).back(), 0);
}

TEST(Adaptation, CrossValidationPredictsWhatTheLoopWould) {
  const std::vector<Samples> runs{simulated("calibration", 4, 5), simulated("calibration", 4, 6)};
  const Recipe recipe{.window = {.is_given = true}};
  const Model model = train(dataset_of({runs[0]}, recipe)).model;
  const std::vector<double> held_out =
      cross_validate(dataset_of(runs, recipe), {.predict_decisions = true}).move_probabilities[1];
  const std::vector<Row> rows = decisions_of(runs[1], model);
  ASSERT_EQ(rows.size(), held_out.size());
  for (size_t i = 0; i < rows.size(); ++i)
    ASSERT_EQ(1 - rows[i].probabilities[0], held_out[i]) << i;
}

TEST(LearningEstimate, TellsTheFourCasesApart) {
  using enum LearningEstimate::Advice;
  const auto advice = [](size_t n_trials, double skill) {
    return estimate_learning(dataset_of({simulated("calibration", n_trials, 1, skill)})).advice;
  };
  EXPECT_EQ(advice(5, 1), kTooFew);
  EXPECT_EQ(advice(12, 0), kNoSignal);
  EXPECT_EQ(advice(12, 0.7), kHelping);
  EXPECT_EQ(advice(50, 1), kEnough);
}

TEST(LearningEstimate, ExpectsLessOfEachDoubling) {
  EXPECT_NEAR(expected_gain_of_doubling(0.77, 30), 0.03, 0.01);
  for (const double auc : {0.6, 0.8, 0.99}) {
    EXPECT_GT(expected_gain_of_doubling(auc, 20), expected_gain_of_doubling(auc, 200));
    EXPECT_GT(expected_gain_of_doubling(auc, 200), 0);
  }
}

TEST(CalibrationWatch, WaitsForARecordingAndGivesEachEstimateOnce) {
  const std::string path = scratch_path("watched.gdf");
  CalibrationWatch watch(path, {}, 0.01);
  sleep_s(0.05);
  EXPECT_FALSE(watch.take());
  const Samples samples = simulated("calibration", 5, 1);
  write_recording(path, [&] { return samples.open(); });
  std::optional<LearningEstimate> estimate;
  for (int i = 0; i < 6000 && !estimate; ++i, sleep_s(0.01)) estimate = watch.take();
  ASSERT_TRUE(estimate);
  EXPECT_EQ(estimate->n_trials, 5);
  sleep_s(0.2);
  EXPECT_FALSE(watch.take());
}

}  // namespace
}  // namespace ambula::test
