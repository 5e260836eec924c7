// The operator's requests, as timelines. tests/server/random_run_test.cc mixes them at random.
#include <gmock/gmock.h>

#include "ambula/core/text.h"
#include "fixtures/scripted_rig.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Optional;

RigOptions attended_rig(const std::string& model = eager_model()) {
  return {.request = {.protocol = long_walk(), .model = model, .arm = true, .has_operator = true}};
}

void arm_again(Rig& rig) {
  ASSERT_LT(rig.advance_until([&] { return !rig.state().arming_obstacle; }), 5);
  EXPECT_FALSE(rig.ask(OperatorRequest::kArm).refusal);
  ASSERT_LT(rig.advance_until([&] { return rig.state().status.is_armed; }), 0.1);
}

TEST(Requests, ThresholdsAndAPauseAreInForceWhileTheAmplifierIsAway) {
  Rig rig(attended_rig());
  rig.advance(5);
  rig.amplifier.is_unplugged = true;
  rig.advance(2);
  Tuning tuning = rig.state().progress.tuning;
  tuning.thresholds.start = 1;
  EXPECT_FALSE(rig.ask(tuning).refusal || rig.ask(OperatorRequest::kPause).refusal);
  EXPECT_EQ(rig.state().progress.tuning, tuning);
  EXPECT_TRUE(rig.state().progress.is_paused);
  EXPECT_THAT(rig.ask(OperatorRequest::kArm).refusal, Optional(HasSubstr("voided")));

  EXPECT_FALSE(rig.ask(OperatorRequest::kResume).refusal);
  rig.amplifier.is_unplugged = false;
  arm_again(rig);
  rig.advance(10);
  EXPECT_GT(rig.state().progress.evidence, 0.9);
  EXPECT_EQ(rig.n_received("START"), 1);
}

TEST(Requests, APauseStopsTheDeviceEvenBetweenBlocksAndResumingNeedsFreshEvidence) {
  Rig rig(attended_rig());
  rig.advance(5);
  rig.amplifier.delay_s = 0.2;
  rig.ask(OperatorRequest::kPause);
  EXPECT_EQ(rig.n_received("STOP"), 1);
  rig.advance(5);
  EXPECT_EQ(rig.n_received("START"), 1);
  rig.ask(OperatorRequest::kResume);
  EXPECT_NEAR(rig.advance_until([&] { return rig.n_received("START") == 2; }), 1.2, 0.2);
}

TEST(Requests, AStopLatchesAndVoidsARequestToArmThatCameJustBefore) {
  Rig rig(attended_rig());
  rig.advance(5);
  rig.step(input::Alarm{Fault::kEmergencyStop});
  rig.advance(5);
  rig.ask(OperatorRequest::kArm);
  rig.step(input::Alarm{Fault::kEmergencyStop});
  rig.advance(0.05);
  EXPECT_THAT(rig.state().arming_obstacle, Optional(HasSubstr("a moment ago")));
  rig.advance(5);
  EXPECT_EQ(rig.notes("armed").size(), 1);
  EXPECT_THAT(rig.notes("refused"), ElementsAre(HasSubstr("voided")));
  arm_again(rig);
  EXPECT_LT(rig.advance_until([&] { return rig.walks(); }), 2);
  EXPECT_FALSE(rig.end().ended_by_fault);
}

TEST(Requests, AChannelIsLeftOutOnlyWhileTheDeviceStandsDisarmedAndEnoughRemain) {
  RigOptions options = attended_rig(trained_model_file());
  options.request.source_options.person.skill = 1;
  Rig rig(options);
  rig.amplifier.imagery = Imagery::kRest;
  rig.advance(15);
  rig.amplifier.imagery = Imagery::kFeet;
  ASSERT_LT(rig.advance_until([&] { return rig.walks(); }), 10);
  EXPECT_THAT(rig.ask(LeaveOut{"Cz"}).refusal, Optional(HasSubstr("stands disarmed")));
  rig.step(input::Disarm{});
  EXPECT_THAT(rig.ask(LeaveOut{"Cz"}).refusal, Optional(HasSubstr("stands disarmed")));
  rig.advance(2);
  EXPECT_FALSE(rig.ask(LeaveOut{"Cz"}).refusal || rig.ask(LeaveOut{"Fz"}).refusal);
  EXPECT_THAT(rig.ask(LeaveOut{"Pz"}).refusal, Optional(HasSubstr("at most 2")));
  EXPECT_THAT(rig.state().progress.left_out_channels, ElementsAre("Cz", "Fz"));
}

TEST(Requests, OneThatTheDecoderDoesNotReachIsWithdrawnAndNeverTakesEffect) {
  Rig rig(attended_rig());
  rig.advance(5);
  RequestQueue::Ticket ticket = rig.run().ask(OperatorRequest::kPause);
  EXPECT_THAT(rig.run().requests().await(std::move(ticket), 0).refusal,
              Optional(HasSubstr("nothing was changed")));
  rig.advance(1);
  EXPECT_FALSE(rig.state().progress.is_paused);
  rig.end();
  EXPECT_THAT(rig.ask(OperatorRequest::kPause).refusal, Optional(HasSubstr("over")));
}

TEST(Requests, ThresholdsAtTheStartCountHoweverLittleTheyDifferFromTheModels) {
  RigOptions options = attended_rig();
  options.request.thresholds = {"start=0.3001"};
  Rig rig(options);
  EXPECT_EQ(rig.state().progress.tuning.thresholds.start, 0.3001);
  EXPECT_EQ(rig.notes("tuned").size(), 1);
}

TEST(Requests, AChannelThatIsLeftOutFromTheStartStillLetsAHigherGainBeAccepted) {
  RigOptions options = attended_rig(trained_model_file());
  options.request.left_out_channels = {"C1"};
  Rig rig(options);
  rig.amplifier.imagery = Imagery::kRest;
  rig.amplifier.alter = [](Arrival& arrival) {
    for (float& sample : arrival.block.samples) sample *= 5;
  };
  rig.advance(30);
  EXPECT_THAT(rig.notes("signal"), ElementsAre(HasSubstr("times as large")));
  EXPECT_TRUE(rig.state().status.is_armed);
  EXPECT_THAT(rig.end().faults, IsEmpty());
}

TEST(Requests, TheProtocolHearsOfAStopThatCameFromTheWatchingThread) {
  write_file(scratch_path("one-walk.toml"),
             "version = 1\n[trials]\nwalk = { count = 1 }\n"
             "[[phases]]\nname = 'walk'\nduration_s = 6\nclass = 'move'\nfeedback = 'control'\n");
  RigOptions options = attended_rig();
  options.request.protocol = scratch_path("one-walk.toml");
  options.request.enabling_switch = "console";
  options.request.is_from_console = true;
  Rig rig(options);
  rig.advance(3);
  rig.step(input::SwitchHeld{1});
  rig.advance(0.9);
  rig.hang(0.2);
  EXPECT_EQ(rig.n_received("STOP"), 1);
  rig.advance(2);
  // It would not count another start if it still took the device for walking.
  rig.step(input::SwitchHeld{9});
  rig.advance(5);
  const auto counts = rig.run().controller().inspect(
      [](const Controller& run) { return run.engine().trials().at(0).phases.at(0); });
  EXPECT_EQ(counts.n_starts, 2);
  EXPECT_EQ(counts.n_stops, 1);
}

}  // namespace
}  // namespace ambula::test
