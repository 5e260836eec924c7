#include "ambula/therapy/cued_decoding.h"

#include <gmock/gmock.h>

#include <algorithm>

#include "ambula/simulation/simulated_person.h"
#include "support/support.h"

namespace ambula::test {
namespace {

constexpr double kRateHz = 128;

// A simulated person who is given cues, with a decoder that follows them.
class Practice {
 public:
  explicit Practice(const std::optional<TherapyModel>& model = {})
      : person({.seed = model ? 2U : 1U,
                .skill = 1,
                .sampling_rate_hz = kRateHz,
                .electrodes = {"Fz", "FCz", "C3", "C1", "Cz", "C2", "C4", "T8", "Pz", "Oz"}}),
        decoding(model.value_or(new_therapy_model(therapy_channels(person.channels()))),
                 person.channels()),
        gains(person.channels().size(), 1) {
    pass(8);
  }

  void pass(double duration_s) {
    std::vector<float> frame(gains.size());
    for (int i = 0; i < duration_s * kRateHz; ++i) {
      person.next(frame);
      if (offsets_uv.empty()) offsets_uv = frame;
      for (size_t c = 0; c < frame.size(); ++c) frame[c] = gains[c] * (frame[c] - offsets_uv[c]);
      const Reading* reading = decoding.push(frame);
      if (reading != nullptr && std::isfinite(reading->steady_score))
        scores.push_back(reading->steady_score);
    }
  }

  double wait_s() {
    int n_waits = 0;
    for (; !decoding.status().is_ready && n_waits < 240; ++n_waits) pass(0.25);
    return 0.25 * n_waits;
  }

  CuedFinding trial(Imagery imagery, CueChange end, const std::function<void()>& at_cue = [] {}) {
    pass(3);
    wait_s();
    decoding.change(CueChange::kCue);
    person.imagine(imagery);
    at_cue();
    pass(4);
    const CuedFinding finding = decoding.status().finding;
    decoding.change(end);
    person.imagine(Imagery::kRest);
    person.perform(Act::kNone);
    return finding;
  }

  int n_detected(Imagery imagery, const std::function<void()>& at_cue = [] {}) {
    int n = 0;
    for (int i = 0; i < 12; ++i) {
      n += trial(imagery, CueChange::kGivenUp, at_cue) == CuedFinding::kDetected ? 1 : 0;
    }
    return n;
  }

  SimulatedPerson person;
  CuedDecoding decoding;
  std::vector<float> gains;
  std::vector<float> offsets_uv;  // A change of gain would turn them into a step.
  std::vector<double> scores;
};

const TherapyModel& practised_model() {
  static const TherapyModel model = [] {
    Practice practice;
    for (int i = 0; i < 20; ++i) {
      practice.trial(Imagery::kFeet, CueChange::kWasAttempt);
      practice.trial(Imagery::kRest, CueChange::kWasCatch);
    }
    return practice.decoding.model();
  }();
  return model;
}

TEST(CuedDecoding, JudgesNothingAtFirstAndThenTellsAttemptsFromRest) {
  EXPECT_EQ(Practice().trial(Imagery::kFeet, CueChange::kWasAttempt), CuedFinding::kUnjudged);
  Practice practice(practised_model());
  EXPECT_GE(practice.n_detected(Imagery::kFeet), 10);
  EXPECT_LE(practice.n_detected(Imagery::kRest), 3);
  EXPECT_EQ(practice.decoding.model().n_trials, practised_model().n_trials);
}

TEST(CuedDecoding, GivesTheSameScoresAtAnyGain) {
  Practice plain(practised_model());
  Practice quieter(practised_model());
  std::ranges::fill(quieter.gains, 0.6F);
  for (Practice* practice : {&plain, &quieter}) {
    practice->decoding.change(CueChange::kCue);
    practice->pass(4);
  }
  EXPECT_NEAR(quieter.scores.back(), plain.scores.back(), 0.03);
}

TEST(CuedDecoding, DoesNotTakeALastingFallOfOneChannelsGainForAttempts) {
  Practice practice(practised_model());
  EXPECT_LE(practice.n_detected(Imagery::kRest, [&] { practice.gains[4] = 0.7F; }), 3);
}

TEST(CuedDecoding, SetsAnElectrodesPopApart) {
  Practice practice(practised_model());
  const auto pop = [&] {
    practice.pass(0.8);
    practice.offsets_uv[4] += 1000;
  };
  EXPECT_EQ(practice.trial(Imagery::kRest, CueChange::kWasCatch, pop), CuedFinding::kArtefact);
}

TEST(CuedDecoding, SetsAClenchedJawApartAndLearnsNothingFromIt) {
  Practice practice(practised_model());
  for (int i = 0; i < 5; ++i) {
    EXPECT_EQ(practice.trial(Imagery::kFeet, CueChange::kWasAttempt,
                             [&] { practice.person.perform(Act::kClench); }),
              CuedFinding::kArtefact);
  }
  EXPECT_EQ(practice.decoding.model().n_trials, practised_model().n_trials);
}

TEST(CuedDecoding, IsNotReadyUntilTheRhythmsHaveRecoveredOrProveToHaveShifted) {
  Practice practice(practised_model());
  practice.pass(20);
  practice.decoding.set_moving(true);
  practice.pass(5);
  EXPECT_FALSE(practice.decoding.status().is_ready);
  practice.decoding.set_moving(false);
  EXPECT_THAT(practice.wait_s(), ::testing::AllOf(::testing::Ge(2), ::testing::Le(4)));

  practice.person.imagine(Imagery::kFeet);
  practice.pass(3);
  EXPECT_THAT(practice.wait_s(), ::testing::AllOf(::testing::Ge(5), ::testing::Le(20)));
}

TEST(CuedDecoding, DoesNotTakeOpenedEyesForAttempts) {
  Practice practice(practised_model());
  practice.person.perform(Act::kCloseEyes);
  practice.pass(90);
  practice.person.perform(Act::kNone);
  EXPECT_LE(practice.n_detected(Imagery::kRest), 3);
}

TEST(CuedDecoding, LearnsNothingFromATrialInWhichTheDeviceMoved) {
  Practice practice(practised_model());
  EXPECT_EQ(practice.trial(Imagery::kFeet, CueChange::kWasAttempt,
                           [&] { practice.decoding.set_moving(true); }),
            CuedFinding::kArtefact);
  EXPECT_EQ(practice.decoding.model().n_trials, practised_model().n_trials);
}

TEST(CuedDecoding, GoesOnWithoutAFewChannelsButNotWithoutMost) {
  Practice practice(practised_model());
  practice.decoding.leave_out("c1");
  practice.gains[3] = 0;
  practice.pass(8);
  int n_detected = 0;
  for (int i = 0; i < 8; ++i)
    n_detected += practice.trial(Imagery::kFeet, CueChange::kWasAttempt) == CuedFinding::kDetected;
  EXPECT_GE(n_detected, 6);
  EXPECT_EQ(practice.decoding.model().channels, practised_model().channels);
  for (const char* name : {"Fz", "FCz", "Pz", "Oz"}) practice.decoding.leave_out(name);
  EXPECT_TRUE(refuses([&] { practice.decoding.leave_out("C3"); }, {"needs 5 of its 10"}));
  EXPECT_TRUE(refuses([&] { practice.decoding.leave_out("T7"); }, {"does not use 'T7'"}));
}

}  // namespace
}  // namespace ambula::test
