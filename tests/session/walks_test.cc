// Free control of a simulated person whose rhythms fall when the device moves them.
#include <gmock/gmock.h>

#include <algorithm>

#include "ambula/training/request.h"
#include "ambula/training/walking_stage.h"
#include "fixtures/scripted_rig.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::HasSubstr;

RunSummary run_through(const std::string& protocol, const PersonOptions& person,
                       const std::string& model = "", double duration_s = HUGE_VAL) {
  RunRequest request{.protocol = protocol,
                     .source = few_electrodes_source(),
                     .source_options = {.person = person},
                     .device = "sim",
                     .model = model,
                     .name = {scratch_path("walks"), "A"},
                     .duration_s = duration_s,
                     .is_real_time = false};
  PreparedRun plan = prepare_run(request);
  plan.first_events.clear();  // The simulated device does move this person.
  LiveRun run(std::move(plan));
  EXPECT_TRUE(run.wait(600));
  return run.summary();
}

NamedRecording recorded(const std::string& protocol, const PersonOptions& person) {
  const std::string path = run_through(protocol, person).recording;
  return {path, [path] { return open_recording(path); }};
}

std::string file_of(const Model& model) {
  write_file(scratch_path("walks.model"), serialise(model));
  return scratch_path("walks.model");
}

// Returns how long the worst walk went on after the person had last wanted it.
double longest_overrun_s(const RunSummary& summary) {
  double wanted_until_s = 0;
  double longest_s = 0;
  const auto reader = open_recording(summary.recording);
  for (const Event& event : reader->info().events) {
    if (event.label == "move" || event.label == "command START")
      wanted_until_s = std::max(wanted_until_s, event.onset_s + event.duration_s);
    if (event.label == "command STOP")
      longest_s = std::max(longest_s, event.onset_s - wanted_until_s);
  }
  return longest_s;
}

TEST(Walks, NoneOutlastsTheIntentionByMuchWhetherOrNotTheTestOfStoppingIsPassed) {
  size_t n_passed = 0;
  for (uint64_t number = 1; number <= 9; ++number) {
    SCOPED_TRACE(number);
    // For the first six, being moved is as strong as good imagery.
    const PersonOptions person{
        .person = number, .skill = number <= 6 ? 0.8 : 1, .passive_erd = number <= 6 ? 1 : 0.4};
    const TrainSummary trained =
        run_training({.recordings = {recorded("calibration", person),
                                     recorded(kWalkingCalibration, person)}})
            .summary;
    ASSERT_EQ(static_cast<bool>(trained.model.motion), trained.stop_test->has_passed);
    n_passed += trained.stop_test->has_passed ? 1 : 0;
    const RunSummary run = run_through("free", person, file_of(trained.model), 200);
    EXPECT_GE(run.totals.loop.control.hits(), 5);
    EXPECT_LT(longest_overrun_s(run), 5);
    EXPECT_EQ(run.totals.loop.dose.longest_walk_s > 5.1, trained.stop_test->has_passed);
  }
  EXPECT_GE(n_passed, 2);
}

TEST(Walks, AWalkingCalibrationInWhichTheDeviceStoodEarnsNoLongWalks) {
  const PersonOptions person{.skill = 1, .passive_erd = 1};
  Rig rig({.request = {.protocol = kWalkingCalibration,
                       .source_options = {.person = person},
                       .is_real_time = false,
                       .enabling_switch = "marker:never"},
           .adjust = [](PreparedRun& plan) { plan.first_events.clear(); }});
  rig.advance_until([&] { return rig.has_ended(); }, 3600);
  const RunSummary stood = rig.end();
  ASSERT_TRUE(stood.totals.is_complete);
  const NamedRecording recording{"stood", [&] { return open_recording(stood.recording); }};
  const TrainSummary trained =
      run_training({.recordings = {recorded("calibration", person), recording}}).summary;
  EXPECT_FALSE(trained.model.motion);
  EXPECT_THAT(trained.cross_validation.warnings, ::testing::Contains(HasSubstr("did not walk")));
}

TEST(Walks, WithoutTheBoundBeingMovedWouldKeepTheDeviceWalking) {
  Rig rig({.request = {.protocol = "free",
                       .source_options = {.person = {.skill = 1, .passive_erd = 1}},
                       .model = trained_model_file(),
                       .arm = true},
           .adjust = [](PreparedRun& plan) { plan.has_device = false; }});
  rig.amplifier.imagery = Imagery::kRest;
  rig.advance(20);
  rig.amplifier.imagery = Imagery::kFeet;
  ASSERT_LT(rig.advance_until([&] { return rig.walks(); }), 5);
  rig.amplifier.imagery = Imagery::kRest;
  EXPECT_GT(rig.advance_until([&] { return !rig.walks(); }), 10);
}

TEST(Walks, AfterAPassedTestASixMinuteWalkWorksAndItsReplayAgrees) {
  const PersonOptions person{.skill = 1, .passive_erd = 0.3};
  TrainingRequest request{
      .recordings = {recorded("calibration", person), recorded(kWalkingCalibration, person)}};
  const TrainSummary trained = run_training(request).summary;
  EXPECT_THAT(describe_walks(trained), HasSubstr("Walks may be long"));
  Rig rig({.request = {.protocol = "free",
                       .source_options = {.person = person},
                       .model = file_of(trained.model),
                       .arm = true,
                       .may_lengthen_max_walk = true}});
  rig.amplifier.imagery = Imagery::kRest;
  rig.advance(20);
  rig.amplifier.imagery = Imagery::kFeet;
  ASSERT_LT(rig.advance_until([&] { return rig.walks(); }), 5);
  EXPECT_EQ(rig.advance_until([&] { return !rig.walks(); }, 360), HUGE_VAL);
  rig.amplifier.imagery = Imagery::kRest;
  EXPECT_LT(rig.advance_until([&] { return rig.state().status.is_still; }), 5);
  rig.advance(10);
  const RunSummary live = rig.end();
  EXPECT_EQ(live.totals.loop.dose.starts, 1);
  EXPECT_NEAR(replay(*open_recording(live.recording), trained.model).loop.dose.moving_s,
              live.totals.loop.dose.moving_s, 0.2);

  // The next day's model must earn its long walks again.
  const PersonOptions later{.day = 2, .skill = 1};
  const TrainSummary warm = run_training({.recordings = {recorded("warm-start", later)},
                                          .from = std::make_shared<Model>(trained.model),
                                          .tune = Tune::kWarm})
                                .summary;
  EXPECT_THAT(describe_walks(warm), HasSubstr("ends by itself"));
}

TEST(Walks, ACalibrationInWhichNoRealDeviceMovedARealPersonEarnsNothing) {
  Rig rig({.request = {.protocol = kWalkingCalibration, .settings = {"walks=1"}, .arm = true}});
  rig.advance_until([&] { return rig.has_ended(); }, 100);
  const RunSummary run = rig.end();
  EXPECT_THAT(run.warnings, ::testing::Contains(HasSubstr("No real device")));
  const NamedRecording walking{"walking", [&] { return open_recording(run.recording); }};
  const TrainSummary trained =
      run_training({.recordings = {recorded("calibration", {}), walking}}).summary;
  EXPECT_FALSE(trained.model.motion || trained.stop_test);
  EXPECT_THAT(trained.cross_validation.warnings, ::testing::Contains(HasSubstr("left out")));
}

RigOptions resting_rig() {
  return {.request = {.protocol = "free",
                      .source_options = {.person = {.skill = 1}},
                      .model = trained_model_file(),
                      .arm = true,
                      .has_operator = true}};
}

// Imagery that never ends stands for any lasting shift of the score.
TEST(Walks, ALastingShiftCostsOneShortWalk) {
  Rig rig(resting_rig());
  rig.amplifier.imagery = Imagery::kRest;
  rig.advance(100);
  const size_t n_before = rig.n_received("START");
  rig.amplifier.imagery = Imagery::kFeet;
  rig.advance(60);
  EXPECT_EQ(rig.n_received("START"), n_before + 1);
  EXPECT_LT(rig.end().totals.loop.dose.longest_walk_s, 5.1);
}

TEST(Walks, AShiftWhileNobodyIsInControlCostsNone) {
  const std::vector<std::function<void(Rig&, bool)>> interruptions{
      [](Rig& rig, bool begins) {
        rig.ask(begins ? OperatorRequest::kPause : OperatorRequest::kResume);
      },
      [](Rig& rig, bool begins) {
        if (begins) rig.step(input::Disarm{});
      },
      [](Rig& rig, bool begins) { rig.amplifier.is_unplugged = begins; }};
  for (const auto& interrupt : interruptions) {
    Rig rig(resting_rig());
    rig.amplifier.imagery = Imagery::kRest;
    rig.advance(100);
    interrupt(rig, true);
    rig.amplifier.imagery = Imagery::kFeet;
    const size_t n_before = rig.n_received("START");
    rig.advance(3);
    interrupt(rig, false);
    rig.advance(4);
    rig.ask(OperatorRequest::kArm);
    rig.advance(30);
    EXPECT_TRUE(rig.state().status.is_armed);
    EXPECT_EQ(rig.n_received("START"), n_before);
  }
}

}  // namespace
}  // namespace ambula::test
