#include <gmock/gmock.h>

#include <algorithm>

#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/io/change_log.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/contingency.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/session/cued_replay.h"
#include "ambula/session/run_log.h"
#include "ambula/session/simulated_learning.h"
#include "ambula/session/therapy_history.h"
#include "ambula/session/therapy_log.h"
#include "fixtures/scripted_rig.h"
#include "support/support.h"

namespace ambula::test {
namespace {

RunRequest therapy_request(const std::string& study, std::vector<std::string> settings = {}) {
  settings.emplace_back("blocks=1");
  return {.protocol = "therapy",
          .settings = std::move(settings),
          .source = few_electrodes_source(),
          .device = "sim",
          .name = {scratch_path(study), "A", "1"},
          .is_real_time = false};
}

RunSummary run_therapy(const RunRequest& request) {
  LiveRun run(prepare_run(request));
  EXPECT_TRUE(run.wait(600));
  return run.summary();
}

TherapyModel stored(const RunSummary& run, std::string_view ending) {
  return load_therapy_model(RunFiles::of(run.recording).extra(ending));
}

std::vector<CuedTrialRecord> logged_trials(const RunSummary& run) {
  return cued_trials_in(read_log(RunFiles::of(run.recording)));
}

void expect_equal_replay(const RunSummary& run) {
  const CuedReplaySummary again =
      replay_cued(*open_recording(run.recording), stored(run, kFirstTherapyModel));
  EXPECT_TRUE(serialise(again.model) == serialise(stored(run, kLastTherapyModel)));
  const std::vector<CuedTrialRecord> live = logged_trials(run);
  ASSERT_EQ(again.trials.size(), live.size());
  EXPECT_LT(open_recording(run.recording)->info().events.size(), 30 * live.size());
  for (size_t i = 0; i < live.size(); ++i) {
    EXPECT_EQ(again.trials[i].finding, live[i].finding) << i;
    EXPECT_NEAR(again.trials[i].decided_s, live[i].decided_s, 1e-3) << i;
  }
}

TEST(Therapy, MovesAtOnceAndBrieflyForEachDetectedAttemptAndForNothingElse) {
  for (const std::string kind : {"movement=walk", "movement=step", "device=arm"}) {
    const RunSummary run = run_therapy(therapy_request(kind, {kind, "help=never"}));
    ASSERT_TRUE(run.totals.is_complete);
    std::vector<double> expected_s;
    for (const CuedTrialRecord& trial : logged_trials(run)) {
      if (!trial.is_catch && trial.finding == CuedFinding::kDetected)
        expected_s.push_back(trial.onset_s + trial.decided_s);
    }
    std::vector<double> commands_s;
    for (const Note& note : read_log(RunFiles::of(run.recording))) {
      if (note.what == "command" && note.detail != "STOP") commands_s.push_back(note.time_s);
    }
    EXPECT_GE(expected_s.size(), 5U) << kind;
    EXPECT_TRUE(all_near(commands_s, expected_s, 0.002)) << kind;
    EXPECT_LT(run.totals.loop.dose.longest_walk_s, 6) << kind;
    EXPECT_EQ(count_trials(logged_trials(run)), run.therapy);
    expect_equal_replay(run);
  }
}

TEST(Therapy, HelpsAsTheOperatorChoseWithNoticeAndNeverInACatchTrial) {
  for (const std::string help : {"at first", "always"}) {
    RunRequest request = therapy_request(help, {"help=" + help});
    request.source_options.person.skill = 0;
    const RunSummary run = run_therapy(request);
    const std::vector<Note> log = read_log(RunFiles::of(run.recording));
    for (const CuedTrialRecord& trial : logged_trials(run)) {
      const bool is_due = trial.finding == CuedFinding::kDetected ||
                          trial.finding == CuedFinding::kUnjudged ||
                          (trial.finding == CuedFinding::kNotDetected && help == "always");
      EXPECT_EQ(trial.has_moved, is_due && !trial.is_catch);
    }
    EXPECT_GT(run.therapy->n_helped, 0U);
    EXPECT_EQ(std::ranges::count(log, "helped", &Note::what), run.therapy->n_helped);
    double notice_s = 0;
    for (const Note& note : log) {
      if (note.detail.ends_with("The device starts")) notice_s = note.time_s;
      if (note.what != "helped") continue;
      EXPECT_NEAR(note.time_s - notice_s, 2, 0.02);
    }
  }
}

TEST(Therapy, NamesTheFootThatWillStep) {
  const RunSummary run = run_therapy(therapy_request("feet", {"movement=step"}));
  std::string cue;
  std::vector<std::string> steps;
  for (const Note& note : read_log(RunFiles::of(run.recording))) {
    if (note.detail.ends_with("Left step")) cue = "STEP_LEFT";
    if (note.detail.ends_with("Right step")) cue = "STEP_RIGHT";
    if (note.what != "command" || note.detail == "STOP") continue;
    EXPECT_EQ(note.detail, std::exchange(cue, ""));
    EXPECT_TRUE(steps.empty() || steps.back() != note.detail);
    steps.push_back(note.detail);
  }
  EXPECT_GT(steps.size(), 10U);
}

TEST(Therapy, IsReplayedBitForBitThroughRandomPausesStopsGapsAndLostChannels) {
  for (uint64_t seed = 1; seed <= 3; ++seed) {
    RunRequest request = therapy_request("upset" + std::to_string(seed));
    request.is_real_time = request.has_operator = request.arm = true;
    Rig rig({request});
    Random random(seed);
    for (int upset = 0; upset < 14 && !rig.has_ended(); ++upset) {
      rig.amplifier.block_samples = 1 + random.bits() % 12;
      rig.advance(random.uniform(12, 40));
      const uint64_t kind = random.bits() % 4;
      if (kind == 0) rig.ask(OperatorRequest::kPause);
      if (kind == 1) rig.step(input::Alarm{});
      if (kind == 2) rig.amplifier.n_to_lose = 7;
      rig.amplifier.is_unplugged = kind == 3;
      rig.advance(3);
      EXPECT_TRUE(rig.state().status.is_still);
      rig.amplifier.is_unplugged = false;
      if (upset == 7) rig.ask(LeaveOut{"Fz"});
      rig.advance(3);
      rig.ask(kind == 0 ? OperatorRequest::kResume : OperatorRequest::kArm);
    }
    const RunSummary run = rig.end();
    EXPECT_GT(logged_trials(run).size(), 12U);
    expect_equal_replay(run);
  }
}

TEST(Therapy, ADetectionMovesPromptlyOrNotAtAll) {
  RunRequest request = therapy_request("late switch", {"help=never"});
  request.is_real_time = request.is_from_console = request.arm = true;
  request.enabling_switch = "console";
  Rig rig({request});
  ASSERT_LT(rig.advance_until([&] { return rig.state().progress.therapy.n_detected > 0; }, 400),
            400);
  rig.advance(1.2);
  for (int i = 0; i < 30; ++i) {
    rig.step(input::SwitchHeld{1});
    rig.advance(0.1);
  }
  EXPECT_EQ(rig.end().totals.loop.dose.starts, 0U);
}

TEST(Therapy, StopsAndSaysSoWhenTheSignalNeverComesToRest) {
  const Protocol protocol = load_protocol("therapy");
  ControllerOptions options = unattended_options();
  options.protocol.protocol = &protocol;
  Controller controller(options);
  controller.step({}, input::TurnToArm{});
  ASSERT_TRUE(controller.status().is_armed);
  double time_s = 0;
  std::string said;
  while (controller.status().is_armed && time_s < 100) {
    time_s += 0.25;
    for (const Record& record : controller.step({time_s}, input::Sample{time_s}).records)
      said += record.detail;
  }
  EXPECT_NEAR(time_s, 10 + 5 + 45, 1);  // It settles, rests, and then waits.
  EXPECT_TRUE(controller.status().latched.has(Fault::kSignalChanged));
  EXPECT_THAT(said, ::testing::HasSubstr("No cue can be given"));
}

TEST(Therapy, GoesOnFromTheLastRunAndUnlearnsAnExcludedOne) {
  RunRequest request = therapy_request("course", {"attempts=4", "catch_trials=4"});
  const std::string& study = request.name.study;
  std::vector<RunSummary> runs;
  for (const char* session : {"1", "2", "3"}) {
    request.name.session = session;
    runs.push_back(run_therapy(request));
  }
  const auto trials_of = [](const TherapyModel& model) {
    return each(model.trials, &TherapyModel::Trial::features);
  };
  const TherapyModel last = stored(runs[2], kLastTherapyModel);
  EXPECT_EQ(trials_of(stored(runs[2], kFirstTherapyModel)),
            trials_of(stored(runs[1], kLastTherapyModel)));
  EXPECT_EQ(last.n_trials, 24U);
  EXPECT_FALSE(therapy_history(study, "A", /*simulated=*/false).model);

  const std::string second = RunFiles::of(runs[1].recording).stem.filename();
  log_change(study, "exclude", {{"run", second}, {"reason", "asleep"}});
  const TherapyModel without =
      replay_cued(*open_recording(runs[2].recording), stored(runs[0], kLastTherapyModel)).model;
  EXPECT_EQ(without.n_trials, 16U);
  EXPECT_EQ(trials_of(*therapy_history(study, "A", /*simulated=*/true).model), trials_of(without));
  log_change(study, "include", {{"run", second}});
  EXPECT_EQ(trials_of(*therapy_history(study, "A", /*simulated=*/true).model), trials_of(last));

  write_file(RunFiles::of(runs[2].recording).extra(kLastTherapyModel), "damaged");
  const TherapyHistory mended = therapy_history(study, "A", /*simulated=*/true);
  EXPECT_EQ(trials_of(*mended.model), trials_of(last));
  EXPECT_EQ(mended.warnings.size(), 1U);
}

TEST(Therapy, StartsFromOtherPeopleOnlyIfAsked) {
  RunRequest request = therapy_request("others", {"attempts=6", "catch_trials=4"});
  const RunSummary first = run_therapy(request);
  request.duration_s = 1;
  request.name.subject = "B";
  EXPECT_EQ(stored(run_therapy(request), kFirstTherapyModel).lasting,
            stored(first, kFirstTherapyModel).lasting);
  request.name.subject = "C";
  request.settings.emplace_back("start_from=others");
  const TherapyModel borrowed = stored(run_therapy(request), kFirstTherapyModel);
  const Features& learned = stored(first, kLastTherapyModel).recent;
  EXPECT_GT(dot(borrowed.lasting, learned),
            dot(stored(first, kFirstTherapyModel).lasting, learned));
  EXPECT_EQ(borrowed.n_trials, 0U);
}

TEST(Therapy, RefusesAProtocolThatCouldMoveInACatchTrialOrCueBeforeRecovery) {
  const std::string rest = "version = 1\n[[phases]]\nuntil = 'recovered'\n";
  const std::string cue = "[[phases]]\nfeedback = 'therapy'\nclass = 'rest'\n";
  const auto parse = [](const std::string& text) { return [=] { parse_protocol(text, "p"); }; };
  EXPECT_NO_THROW(parse(rest + cue)());
  EXPECT_TRUE(refuses(parse(rest + cue + "[[phases]]\ncommand = 'STEP'\nuntil = 'standing'"),
                      {"catch trial"}));
  EXPECT_TRUE(refuses(parse("version = 1\n" + cue), {"recovered"}));
  EXPECT_TRUE(refuses(parse(rest), {"only therapy"}));
  const std::vector<std::string> none{"catch_trials=0"};
  EXPECT_TRUE(refuses([&] { load_protocol("therapy", none); }, {"catch trials"}));
}

TEST(SimulatedLearning, ComesOnlyFromMovementsThatFollowThePersonsOwnAttempts) {
  const auto day = [](double detected, double moved_if_missed, double falsely) {
    std::vector<CuedTrialRecord> trials;
    for (int i = 0; i < 100; ++i) {
      const auto finding = [&](double share) {
        return i < 100 * share ? CuedFinding::kDetected : CuedFinding::kNotDetected;
      };
      trials.push_back({0, false, finding(detected), 2, i < 100 * detected || moved_if_missed > 0});
      trials.push_back({0, true, finding(falsely), 2});
    }
    return contingent_trials(trials);
  };
  EXPECT_NEAR(day(0.7, 0, 0.2), 50, 1e-9);
  EXPECT_NEAR(day(0.7, 1, 0.2), 0, 1e-9);
  EXPECT_NEAR(day(0.2, 0, 0.2), 0, 1e-9);

  for (const std::string help : {"never", "always"}) {
    RunRequest request = therapy_request("learns " + help, {"help=" + help, "attempts=30"});
    PersonOptions& person = request.source_options.person;
    person.skill = 0.5;
    person.learning = 0.9;
    run_therapy(request);
    EXPECT_EQ(skill_today(person, request.name), 0.5);
    request.name.session = "2";
    EXPECT_EQ(skill_today(person, request.name) > 0.5, help == "never");
  }
}

}  // namespace
}  // namespace ambula::test
