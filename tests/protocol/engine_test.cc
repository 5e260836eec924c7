// Timelines small enough to work out by hand: one decision a second, and evidence that is the
// probability itself.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "ambula/core/text.h"
#include "ambula/device/simulated_device.h"
#include "ambula/device/supervised_device.h"
#include "ambula/protocol/engine.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/protocol/scores.h"
#include "ambula/stats/distributions.h"
#include "support/support.h"

namespace ambula {
namespace {

using test::refuses;

struct Rehearsal : EventSink {
  // Each digit is the probability of moving, in tenths, at one more second. '!' holds the run.
  Rehearsal(const std::string& toml, std::string_view tenths)
      : protocol(parse_protocol(toml, "test.toml")) {
    const Recipe recipe{.control = {.integrator = {.rejection = 0.55, .alpha = 0}}};
    Engine engine(protocol, &recipe, 0, *this);
    Intention intention(recipe.control.integrator, {0.7, 0.4});
    SimulatedDevice machine({.start_s = 0, .stop_s = 0, .speed_m_per_s = 1});
    SupervisedDevice device = armed_for_replay(machine);
    for (size_t second = 0; second <= tenths.size(); ++second) {
      const double time_s = second;
      if (second > 0 && tenths[second - 1] == '!') {
        engine.hold();
        continue;
      }
      const double p = second == 0 ? 0 : (tenths[second - 1] - '0') / 10.0;
      const std::array probabilities{1 - p, p};
      const Command request = intention.update(p);
      engine.read({time_s, probabilities, p, intention.evidence(), 0, request});
      device.step(time_s, {});
      const Command sent = device.step(
          time_s, {engine.step({time_s, device.report().state, device.supervisor().is_still(),
                                machine.position_m()})});
      engine.note_sent(sent);
      if (sent != Command::kNone)
        commands += std::to_string(second) + " " + std::string(to_string(sent)) + ", ";
    }
    for (const Score& score : score_trials(protocol, recipe.class_names(), engine.trials()))
      scores[join(score.path, ".")] = score.value.value_or(-1);
  }

  size_t begin_event(double time_s, const std::string& label) override {
    events.push_back({time_s, -1, label});
    return events.size() - 1;
  }
  void end_event(double time_s, size_t event) override {
    events[event].duration_s = time_s - events[event].onset_s;
  }

  void expect(const std::map<std::string, double>& expected) const {
    for (const auto& [name, value] : expected) EXPECT_NEAR(scores.at(name), value, 1e-9) << name;
  }

  Protocol protocol;
  std::vector<Event> events;
  std::string commands;
  std::map<std::string, double> scores;  // -1 for none.
};

const std::string kTrials = R"(scores = "trials"
order = "in_turn"
trials.go = { count = 2, class = "move" }
trials.stay = { count = 2, class = "rest" }
[[phases]]
class = "$class"
duration_s = 4
)";

TEST(Scores, OfTrialsWithOneActiveClass) {
  // A hit after 2 s; rest held; a time-out; a false command after 1 s.
  const Rehearsal run(kTrials + "feedback = 'decoder'\ndefault_class = 'rest'",
                      "69"
                      "1151"
                      "6461"
                      "9");
  run.expect({{"trials", 4},
              {"hits", 2},
              {"trial_accuracy", 0.5},
              {"p_value", 11 / 16.0},
              {"time_to_command_s", 2},
              {"time_score", ((4 - 2.5) * 2 + 3 * 2) / (2 * 4 * 4)},
              {"trial_precision", 0.5},
              {"trial_recall", 0.5},
              {"trial_f1", 0.5},
              {"sample_accuracy", 0.7},
              {"rejection_rate", 1 / 11.0},
              {"sample_precision", 0.8},
              {"sample_recall", 4 / 6.0},
              {"sample_f1", 8 / 11.0},
              {"sample_confusion.move.rest", 2},
              {"sample_confusion.rest.rejected", 1}});
}

TEST(Scores, OfTrialsWithTwo) {
  // A hit; a hit after 3 s; the wrong class; a time-out.
  const Rehearsal run(kTrials + "feedback = 'decoder'",
                      "9"
                      "641"
                      "1"
                      "6464");
  run.expect({{"trial_accuracy", 0.5},
              {"command_accuracy", 2 / 3.0},
              {"time_to_command_s", 2},
              {"time_score", -1},
              {"trial_confusion.move.rest", 1},
              {"trial_confusion.rest.timeout", 1},
              {"trial_confusion.rest.move", 0}});
}

TEST(Scores, ChanceIsTheBinomialsOwn) {
  EXPECT_NEAR(binomial_tail(38, 64, 0.5), 0.084, 1e-3);
  EXPECT_TRUE(binomial_tail(40, 64, 0.5) < 0.05 && binomial_tail(39, 64, 0.5) > 0.05);
  EXPECT_TRUE(binomial_tail(12, 16, 0.5) < 0.05 && binomial_tail(11, 16, 0.5) > 0.05);
  EXPECT_NEAR(weighted_discriminator(0.7333, 0.5667, 0.4667), 0.17, 0.005);
}

TEST(Engine, AnAssistedBarIgnoresWrongDecisionsAndAFailedTrialComesOnceMore) {
  const Rehearsal run("repeats = 1\n" + kTrials + "feedback = 'assisted'",
                      "1111"
                      "1111"
                      "991"
                      "9"
                      "1");
  run.expect({{"trials", 5}, {"hits", 3}, {"trial_confusion.move.timeout", 2}, {"p_value", -1}});
}

TEST(Engine, AHeldTrialBeginsAgainAndAnUnfinishedOneIsNotScored) {
  const Rehearsal run(kTrials + "feedback = 'decoder'",
                      "66!"
                      "69"
                      "66");
  run.expect({{"trials", 1}, {"hits", 1}, {"time_to_command_s", 1}});
  EXPECT_EQ(
      std::vector(run.events.begin(), run.events.begin() + 4),
      (std::vector<Event>{
          {0, 2, "trial go"}, {0, 2, "class/move"}, {2, 0, "trial given up"}, {4, 1, "trial go"}}));
}

const std::string kStates = R"(scores = "states"
order = "listed"
trials.cued = { count = 2, feedback = "control" }
trials.forced = { count = 1, feedback = "forced" }
phases = [{ class = "rest", duration_s = 4, feedback = "$feedback" }, { class = "move", duration_s = 4, feedback = "$feedback" },
          { class = "rest", duration_s = 4, feedback = "$feedback" }]
)";

TEST(Scores, OfStartingAndStoppingWithForcedTrialsLeftOut) {
  const Rehearsal run(kStates,
                      "9111"
                      "1999"
                      "9111"
                      "1111"
                      "1111"
                      "1111"
                      "1111"
                      "1111"
                      "1111");
  EXPECT_EQ(run.commands, "1 START, 2 STOP, 6 START, 10 STOP, 30 START, 33 STOP, ");
  // A command shows in the decision after it, and in the state that the next one sees.
  // Standing: 2 chances to start in imagery, and 5 not to. Walking: 2 chances to stop, and 1 not
  // to.
  run.expect({{"trials", 2},
              {"missing_trials", 1},
              {"sample_accuracy", 17 / 24.0},
              {"commands_right", 15 / 24.0},
              {"device_right", 13 / 24.0},
              {"static.tpr", 0.5},
              {"static.fpr", 0.2},
              {"static.command_accuracy", 0.5},
              {"static.wd", 0.3},
              {"motion.tpr", 1},
              {"motion.fpr", 0},
              {"motion.command_accuracy", 1},
              {"motion.wd", 1}});
}

TEST(Scores, OfAPath) {
  const std::string toml = R"(scores = "path"
    path = { areas = [{ move_m = 2 }, { stop_m = 3 }, { move_m = 2 }, { stop_m = 2 }], max_wait_s = 5, max_starts = 4 }
    trials.walk.count = 3
    phases = [{ feedback = "path" }])";
  // A wrong stop at 1 m and a right one at 4 m; never starting; four walks of 1 m, of
  // which the second ends just inside a STOP area.
  const Rehearsal run(toml,
                      "191"
                      "9991"
                      "1199999"
                      "11"
                      "111111"
                      "91919191"
                      "1");
  EXPECT_TRUE(run.commands.starts_with("2 START, 3 STOP, 4 START, 7 STOP, 10 START, 15 STOP, "))
      << run.commands;
  run.expect({{"trials", 3},
              {"timeouts", 2},
              {"time_to_stop_s", 1},
              {"accuracy_to_start", 7 / 8.0},
              {"accuracy_to_stop", 2 / 6.0},
              {"ratio_of_stops", 2 / 6.0},
              {"time_to_start_s", (2 + 1 + 3 + 2 + 1 + 1 + 1) / 7.0}});
}

TEST(Schedule, IsFixedByItsSeedAndAlternatesTheFeet) {
  const Protocol protocol = load_protocol("step-calibration");
  EXPECT_EQ(schedule(protocol, 1), schedule(protocol, 1));
  EXPECT_NE(schedule(protocol, 1), schedule(protocol, 2));
  for (uint64_t seed = 0; seed < 50; ++seed) {
    std::string feet;
    for (const TrialKind* kind : schedule(protocol, seed))
      feet += kind->name == "rest" ? "" : kind->name.substr(0, 1);
    EXPECT_EQ(feet, "lrlrlrlr");
  }
}

struct NoEvents : EventSink {
  size_t begin_event(double /*time_s*/, const std::string& /*label*/) override { return 0; }
  void end_event(double /*time_s*/, size_t /*event*/) override {}
};

TEST(Engine, WaitsForTheOperatorAndEndsTheirWalkBeforeItGoesOn) {
  const Protocol protocol = parse_protocol(
      "[[phases]]\nname = 'return'\nfeedback = 'operator'\nuntil = 'operator'\n"
      "[[phases]]\nname = 'next'\nduration_s = 100",
      "test.toml");
  NoEvents events;
  Engine engine(protocol, nullptr, 0, events);
  const auto step = [&](double time_s, DeviceState state) {
    return engine.step({.time_s = time_s,
                        .device_state = state,
                        .is_still = state == DeviceState::kStanding,
                        .has_operator = true});
  };
  step(0, DeviceState::kStanding);
  EXPECT_EQ(step(500, DeviceState::kStanding), Command::kNone);
  ASSERT_TRUE(engine.set_operator_walk(true));
  EXPECT_EQ(step(500.1, DeviceState::kStanding), Command::kStart);
  // A walk that the supervisor held back is not kept for later.
  EXPECT_EQ(step(501, DeviceState::kStanding), Command::kNone);
  engine.set_operator_walk(true);
  engine.note_sent(step(501.1, DeviceState::kStanding));
  ASSERT_TRUE(engine.go_on());
  EXPECT_EQ(step(505, DeviceState::kWalking), Command::kStop);
  EXPECT_EQ(engine.scene().phase->name, "next");
  EXPECT_FALSE(engine.set_operator_walk(true));

  Engine alone(protocol, nullptr, 0, events);
  alone.step({});
  EXPECT_EQ(alone.scene().phase->name, "next");
}

TEST(Engine, AForcedBarStaysLowAtRestAndRisesWithImagery) {
  const Protocol protocol = parse_protocol(
      "[[phases]]\nfeedback = 'forced'\nclass = 'rest'\nduration_s = 15\n"
      "[[phases]]\nfeedback = 'forced'\nclass = 'move'\nduration_s = 15",
      "test.toml");
  NoEvents events;
  const Recipe recipe;
  Engine engine(protocol, &recipe, 0, events);
  for (int second = 0; second < 30; ++second) {
    const Command command = engine.step({.time_s = static_cast<double>(second)});
    EXPECT_EQ(command == Command::kStart, second >= 17) << second;
    const double bar = engine.scene().bars[1];
    EXPECT_TRUE(second <= 15 ? bar < 0.25 : second < 19 || bar > 0.75) << second;
  }
}

// Returns each new text and each command with its second, on a device that never seems to move.
std::string timeline_of(const std::string& toml, Situation now, int n_seconds) {
  const Protocol protocol = parse_protocol(toml, "test.toml");
  NoEvents events;
  Engine engine(protocol, nullptr, 0, events);
  std::string timeline;
  for (size_t serial = 0; now.time_s < n_seconds; ++now.time_s) {
    const Command command = engine.step(now);
    const Scene& scene = engine.scene();
    if (scene.serial != serial)
      timeline += fmt::format("{} {}, ", now.time_s,
                              (scene.notice != nullptr ? *scene.notice : scene.phase->look).text);
    serial = scene.serial;
    if (command != Command::kNone)
      timeline += fmt::format("{} {}, ", now.time_s, to_string(command));
    engine.note_sent(command);
  }
  return timeline;
}

TEST(Engine, GivesANoticeOnlyIfThereIsADeviceAndTheProtocolHasNone) {
  const auto after_cue = [](const std::string& cue, const Situation& now) {
    return timeline_of("phases = [{" + cue + "}, {command = 'STEP_LEFT', duration_s = 9, text = 'Go'}]",
                       now, 6);
  };
  EXPECT_EQ(after_cue("text = 'Left step', tone_hz = 660, duration_s = 2", {}),
            "0 Left step, 2 Go, 2 STEP_LEFT, ");
  EXPECT_EQ(after_cue("text = 'Left step', tone_hz = 660, duration_s = 1", {}),
            "0 Left step, 2 Go, 2 STEP_LEFT, ");
  EXPECT_EQ(after_cue("text = 'Left step', duration_s = 2", {}),
            "0 Left step, 2 The device moves your left foot, 4 Go, 4 STEP_LEFT, ");
  EXPECT_EQ(after_cue("text = 'Wait', duration_s = 1", {.has_device = false}),
            "0 Wait, 1 Go, 1 STEP_LEFT, ");
}

TEST(Engine, ANoticeLiesOutsideEveryEventButItsTrials) {
  const Rehearsal run(
      "trials.a.count = 1\nphases = [{class = 'move', duration_s = 3},"
      "{event = 333, command = 'STEP', duration_s = 2}]",
      "1111111");
  EXPECT_EQ(run.commands, "5 STEP_LEFT, ");
  EXPECT_EQ(run.events,
            (std::vector<Event>{{0, 7, "trial a"}, {0, 3, "class/move"}, {5, 2, "333"}}));
}

TEST(Engine, NeitherCuesNorAsksForAStepThatTheDeviceBars) {
  const std::string phases = R"(
    trials.l = { count = 1, text = "Left step", step = "STEP_LEFT" }
    trials.r = { count = 1, text = "Right step", step = "STEP_RIGHT" }
    order = "listed"
    phases = [{ text = "$text", tone_hz = 660, duration_s = 2 },
              { command = "$step", duration_s = 1, text = "Go" }, { text = "$text", duration_s = 9 }])";
  const Situation after_left{.barred_step = Command::kStepLeft};
  EXPECT_EQ(timeline_of("alternate = ['l', 'r']" + phases, after_left, 4),
            "0 Right step, 2 Go, 2 STEP_RIGHT, 3 Right step, ");
  EXPECT_EQ(timeline_of(phases, after_left, 3),
            "0 The device moves your right foot, 2 Go, 2 STEP_RIGHT, ");
  EXPECT_EQ(timeline_of(phases, {.barred_step = Command::kStepRight}, 4),
            "0 Left step, 2 Go, 2 STEP_LEFT, 3 Left step, ");
}

TEST(Engine, AnEmgBurstConfirmsOnlyARecentTrigger) {
  const Protocol protocol = parse_protocol(
      "emg = 'EMG'\ntrials.reach.count = 1\n[[phases]]\nfeedback = 'decoder'\nclass = 'move'\n"
      "default_class = 'rest'\nduration_s = 5",
      "test.toml");
  const auto decision_with_burst_at = [&](int burst_s) {
    NoEvents events;
    const Recipe recipe{.control = {.integrator = {.alpha = 0}}};
    Engine engine(protocol, &recipe, 0, events);
    for (int second = 0; second <= 6; ++second) {
      const double time_s = second;
      const double p = second == 2 ? 0.99 : 0.1;
      const std::array probabilities{1 - p, p};
      engine.read({time_s, probabilities, p, p});
      engine.step({.time_s = time_s, .is_emg_active = second == burst_s});
    }
    return engine.trials().front().decision;
  };
  EXPECT_EQ(decision_with_burst_at(1), "rest");
  EXPECT_EQ(decision_with_burst_at(3), "move");
  EXPECT_EQ(decision_with_burst_at(4), "rest");
}

TEST(ProtocolFile, AMistakeIsRefusedWithItsLineAndTheFix) {
  const auto refused = [](const std::string& phase, std::initializer_list<std::string_view> parts) {
    return refuses([&] { parse_protocol("trials.a.count = 1\n[[phases]]\n" + phase, "my.toml"); },
                   parts);
  };
  EXPECT_TRUE(refused("duration = 1", {"my.toml, line 3", "duration_s"}));
  EXPECT_TRUE(refused("name = 'x'", {"line 2", "never end"}));
  EXPECT_TRUE(refused("duration_s = '$time'", {"line 3", "$time", "'a'"}));
  EXPECT_TRUE(refused("duration_s = [3, 2]", {"line 3", "shortest"}));
  EXPECT_TRUE(refused("duration_s = 1\ncommand = 'TURN_LEFT'", {"line 4", "exoskeleton"}));
  EXPECT_TRUE(refused("duration_s = 1\ncolour = 'red'", {"symbol"}));
  EXPECT_TRUE(refused("duration_s = 1\nfeedback = 'decoder'", {"class"}));
  EXPECT_TRUE(refused("duration_s = 1\nwhen.trial = 'b'", {"line 4", "[trials.b]"}));
  EXPECT_TRUE(refused("duration_s = 1\nwhen.outcome = 'hit'", {"no earlier phase"}));
  EXPECT_TRUE(refused("until = 'walking'", {"nothing starts"}));
  EXPECT_TRUE(refused("duration_s = 1\ncommand = 'START'\n[[phases]]\nuntil = 'standing'",
                      {"line 5", "STOP"}));
  EXPECT_TRUE(refused("duration_s = 1\n[options]\nspeed = 2", {"line 5", "used by nothing"}));
  EXPECT_TRUE(refuses([] { load_protocol("gait-cued", std::vector<std::string>{"trials=-1"}); },
                      {"--set trials=-1", "from 0"}));
  const Model two_hands{.recipe = {.classes = {{"left"}, {"right"}}}};
  EXPECT_TRUE(refuses([&] { require_suitable_model(load_protocol("step-evaluation"), &two_hands); },
                      {"line", "'move'", "left, right"}));
}

}  // namespace
}  // namespace ambula
