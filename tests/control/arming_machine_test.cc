#include "ambula/control/arming_machine.h"

#include <gmock/gmock.h>

#include <array>
#include <set>
#include <utility>
#include <vector>

#include "ambula/core/random.h"

namespace ambula {
namespace {

using enum ArmingState;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr double kBlockS = 1.0 / 16;
constexpr SignalReport kSound{.has_window = true};
constexpr SignalReport kNoWindow;
constexpr SignalReport kImplausible{.has_window = true, .is_implausible = true, .channel = "Cz"};

SignalReport faulty(Fault fault) { return {.faults = fault, .channel = "C3"}; }

// A machine with its supervisor, joined as in a live run.
struct Timeline {
  explicit Timeline(ArmingPolicy policy) : machine(std::move(policy)) {}

  void update(const Demand& demand = {}) {
    supervisor.update(now.clock_s, demand, device);
    machine.follow(now.clock_s, supervisor);
    if (const auto refusal = machine.take_refusal()) refusals.push_back(*refusal);
  }

  void serve() {
    update({.arming = machine.arming_request(now)});
    if (const auto lasting = machine.conclude(now)) {
      why_given_up = *lasting;
      update({.faults = Fault::kNotArmed});
    }
    update();
  }

  void play(double duration_s, SignalReport report = kSound) {
    for (const double end_s = now.signal_s + duration_s; now.signal_s < end_s;) {
      now.clock_s += kBlockS;
      report.signal_s = now.signal_s += kBlockS;
      machine.report_signal(report);
      update({.faults = report.faults});
      serve();
    }
  }

  void stall(double duration_s) {
    now.clock_s += duration_s;
    update();
  }

  void ask() { machine.ask(now.clock_s); }

  void disarm() {
    machine.withdraw();
    update({.arming = Arming::kDisarm});
  }

  // Empty if it armed.
  std::string answer() {
    refusals.clear();
    ask();
    serve();
    EXPECT_EQ(refusals.size(), supervisor.is_armed() ? 0 : 1);
    return refusals.empty() ? "" : refusals.back();
  }

  ArmingState state() const { return machine.state(); }

  ArmingMachine machine;
  Supervisor supervisor;
  ArmingMoment now;
  DeviceReport device{DeviceState::kStanding};
  std::vector<std::string> refusals;
  std::string why_given_up;
};

Timeline attended() {
  Timeline run({.window_s = 2});
  run.play(2);
  return run;
}

Timeline unattended() {
  return Timeline({.arms_at_start = true, .has_operator = false, .window_s = 2});
}

TEST(ArmingMachine, ArmsOnlyAtTheOperatorsWordAndHoldsTheProtocolUntilThen) {
  Timeline run = attended();
  run.play(60);
  EXPECT_EQ(run.state(), kDisarmed);
  EXPECT_TRUE(run.machine.holds_protocol());
  EXPECT_EQ(run.answer(), "");
  EXPECT_EQ(run.state(), kArmed);
  EXPECT_FALSE(run.machine.holds_protocol());
  run.disarm();
  run.play(60);
  EXPECT_EQ(run.state(), kDisarmed);
}

TEST(ArmingMachine, StartsAfterASecondOfPlausibleWindowsAndOnlyOnce) {
  Timeline run = unattended();
  run.play(2, kNoWindow);
  run.play(1);
  EXPECT_EQ(run.state(), kStarting);
  run.play(kBlockS);
  EXPECT_EQ(run.state(), kArmed);
  run.disarm();
  run.play(60);
  EXPECT_EQ(run.state(), kDisarmed);
}

TEST(ArmingMachine, StartsWithoutAModelAsSoonAsTheSamplesKeepTime) {
  Timeline run({.arms_at_start = true});
  run.now.has_settled = false;
  run.ask();
  run.serve();
  EXPECT_EQ(run.state(), kStarting);
  run.now.has_settled = true;
  run.serve();
  EXPECT_EQ(run.state(), kArmed);
}

TEST(ArmingMachine, NeverArmsOnACapThatIsAlreadyOff) {
  Timeline run = unattended();
  run.play(2, kNoWindow);
  run.play(0.5);  // Some windows may pass by chance.
  run.play(2, kImplausible);
  EXPECT_EQ(run.state(), kStarting);
  run.play(kBlockS, faulty(Fault::kNotEeg));
  run.play(5);
  EXPECT_EQ(run.state(), kEnded);
  EXPECT_EQ(run.supervisor.latched(), Fault::kNotEeg);
}

TEST(ArmingMachine, GivesUpAStartThatCannotArmAndSaysWhy) {
  Timeline run = unattended();
  for (int second = 0; second < 13; ++second) {
    run.play(0.75);
    run.play(0.25, kImplausible);
  }
  EXPECT_EQ(run.state(), kStarting);
  run.play(kBlockS);
  EXPECT_EQ(run.state(), kEnded);
  EXPECT_EQ(run.supervisor.latched(), Fault::kNotArmed);
  EXPECT_THAT(run.why_given_up, HasSubstr("this person's EEG for a whole second (Cz)"));
}

TEST(ArmingMachine, WaitsForALongWindow) {
  Timeline run({.arms_at_start = true, .has_operator = false, .window_s = 30});
  run.play(30, kNoWindow);
  run.play(2);
  EXPECT_EQ(run.state(), kArmed);
}

TEST(ArmingMachine, SaysWhyARunEndedBeforeItWasArmed) {
  Timeline early = unattended();
  early.play(1, kNoWindow);
  EXPECT_THAT(early.machine.close(early.now).value_or(""), HasSubstr("whole windows"));
  early.ask();
  early.play(5);
  EXPECT_EQ(early.state(), kEnded);
  Timeline late = unattended();
  late.play(5);
  EXPECT_FALSE(late.machine.close(late.now));
}

TEST(ArmingMachine, NamesTheReasonOfEachRefusalAndDoesNotArmLater) {
  const auto answer_after = [](const auto& spoil) {
    Timeline run = attended();
    spoil(run);
    std::string answer = run.answer();
    run.device = {DeviceState::kStanding};
    run.now.has_settled = true;
    run.play(3);
    EXPECT_FALSE(run.supervisor.is_armed());
    EXPECT_EQ(run.answer(), "");
    return answer;
  };
  EXPECT_THAT(answer_after([](Timeline& run) { run.now.has_settled = false; }),
              HasSubstr("kept time"));
  EXPECT_THAT(answer_after([](Timeline& run) { run.play(kBlockS, kNoWindow); }),
              HasSubstr("whole windows"));
  EXPECT_THAT(answer_after([](Timeline& run) {
                run.play(kBlockS, kImplausible);
                run.play(0.9);
              }),
              HasSubstr("this person's EEG for a whole second (Cz)"));
  EXPECT_THAT(answer_after([](Timeline& run) {
                run.play(kBlockS, faulty(Fault::kBadChannel));
                run.play(0.9);
              }),
              HasSubstr("'Bad electrode' (C3)"));
  EXPECT_THAT(answer_after([](Timeline& run) { run.device.faults = Fault::kNoReply; }),
              HasSubstr("'Silent device'"));
  EXPECT_THAT(answer_after([](Timeline& run) {
                run.update({.faults = Fault::kEmergencyStop});
                run.device.state = DeviceState::kStopping;
                run.play(0.5);
              }),
              HasSubstr("does not stand"));
}

TEST(ArmingMachine, NeverArmsARunThatTheGateBarredAndLetsItRehearse) {
  Timeline run({.arms_at_start = true, .refusal = "It is at chance."});
  run.play(60);
  EXPECT_EQ(run.answer(), "It is at chance.");
  EXPECT_FALSE(run.machine.holds_protocol());
}

TEST(ArmingMachine, LetsARequestExpireWhileNoSamplesCome) {
  Timeline run = attended();
  run.ask();
  run.stall(1.2);
  EXPECT_EQ(run.machine.arming_request(run.now), Arming::kArm);
  run.now.clock_s += 0.1;  // Even if every thread was frozen meanwhile.
  EXPECT_EQ(run.machine.arming_request(run.now), Arming::kKeep);
  run.stall(0);
  EXPECT_THAT(run.refusals, ElementsAre(HasSubstr("No samples")));
  run.play(5);
  EXPECT_EQ(run.state(), kDisarmed);
}

TEST(ArmingMachine, VoidsARequestAtAStopEvenIfThatFaultWasLatchedAlready) {
  Timeline run = attended();
  run.update({.faults = Fault::kEmergencyStop});
  run.play(1);
  run.ask();
  run.update({.faults = Fault::kEmergencyStop});
  run.play(5);
  EXPECT_EQ(run.state(), kFaulted);
  EXPECT_THAT(run.refusals, ElementsAre(HasSubstr("'Emergency stop'")));
}

TEST(ArmingMachine, RefusesARequestThatAStopHasOvertaken) {
  Timeline run = attended();
  run.update({.faults = Fault::kEmergencyStop});
  run.play(0.2);
  EXPECT_THAT(run.answer(), HasSubstr("STOP came at the same moment"));
  run.play(0.2);
  EXPECT_EQ(run.answer(), "");
}

TEST(ArmingMachine, VoidsARequestAndAStartAtADisarming) {
  Timeline asked = attended();
  asked.ask();
  asked.disarm();
  asked.play(5);
  EXPECT_EQ(asked.state(), kDisarmed);
  EXPECT_THAT(asked.refusals, ElementsAre(HasSubstr("disarmed")));
  Timeline starting = unattended();
  starting.disarm();
  starting.play(5);
  EXPECT_EQ(starting.state(), kDisarmed);
}

TEST(ArmingMachine, DoesNotKeepARequestThatCameWhileItWasArmed) {
  Timeline run = attended();
  run.answer();
  run.ask();
  run.update({.faults = Fault::kWalkTooLong});
  run.play(5);
  EXPECT_EQ(run.state(), kFaulted);
  EXPECT_THAT(run.refusals, IsEmpty());
}

TEST(ArmingMachine, ASourceThatMayComeBackWaitsForTheOperatorEvenWithoutADevice) {
  for (const bool moves_nobody : {false, true}) {
    Timeline run({.arms_at_start = true, .moves_nobody = moves_nobody, .awaits_source = true});
    run.play(1);
    run.update({.faults = Fault::kSourceLost});
    run.play(30);
    EXPECT_EQ(run.state(), kFaulted);
    run.update({.faults = Fault::kInterrupted});
    EXPECT_EQ(run.state(), kEnded);
  }
}

TEST(ArmingMachine, RecoversFromEachFaultByItsRule) {
  const std::set<std::string_view> passing{
      "no_samples",     "backlog",     "lost_samples", "flat",           "railed",
      "repeated",       "not_finite",  "decoder_hung", "decoder_failed", "not_eeg",
      "signal_changed", "bad_channel", "stalled"};
  const std::set<std::string_view> ending{"source_lost", "recorder_failed", "interrupted",
                                          "loop_failed"};
  for (size_t i = 0; i < kFaultCount; ++i) {
    const auto fault = static_cast<Fault>(i);
    SCOPED_TRACE(to_string(fault));
    const auto state_after = [&](ArmingPolicy policy) {
      policy.arms_at_start = true;
      Timeline run(policy);
      run.play(1);
      run.update({.faults = fault});
      EXPECT_FALSE(run.supervisor.is_armed());
      run.play(30);
      return run.state();
    };
    const bool passes = passing.contains(to_string(fault));
    const ArmingState held = ending.contains(to_string(fault)) ? kEnded : kFaulted;
    EXPECT_EQ(state_after({.has_operator = true}), held);
    EXPECT_EQ(state_after({.has_operator = false}), kEnded);
    EXPECT_EQ(state_after({.has_operator = true, .moves_nobody = true}), passes ? kArmed : held);
    EXPECT_EQ(state_after({.has_operator = false, .moves_nobody = true}), passes ? kArmed : kEnded);
  }
}

TEST(ArmingMachine, WaitsTenSecondsForAFaultToPassAndLongerOnlyWithAnOperator) {
  for (const bool has_operator : {false, true}) {
    Timeline run({.arms_at_start = true, .has_operator = has_operator, .moves_nobody = true});
    run.play(20);
    run.play(10, faulty(Fault::kFlat));
    EXPECT_EQ(run.state(), kRecovering);
    run.stall(0.2);
    EXPECT_EQ(run.state(), has_operator ? kRecovering : kEnded);
  }
}

TEST(ArmingMachine, LetsNoStopPassAlongWithAFaultThatMay) {
  Timeline run({.arms_at_start = true, .moves_nobody = true});
  run.play(1, faulty(Fault::kFlat));
  run.update({.faults = Fault::kEmergencyStop});
  run.play(30);
  EXPECT_EQ(run.state(), kFaulted);
}

// Keeps its own account of when arming is allowed, from the inputs alone.
TEST(ArmingMachine, ArmsOnlyWhenItMayInRandomTimelines) {
  std::array<size_t, 3> n_armings{};  // By request, at the start, and after a fault that passed.
  for (uint64_t seed = 0; seed < 4000; ++seed) {
    Random random(seed);
    const auto chance = [&](double probability) { return random.uniform() < probability; };
    ArmingPolicy policy{.arms_at_start = chance(0.5),
                        .has_operator = chance(0.7),
                        .moves_nobody = chance(0.4),
                        .window_s = chance(0.7) ? std::optional(1.0) : std::nullopt};
    if (chance(0.05)) policy.refusal = "No.";
    Timeline run(policy);
    bool may_start = policy.arms_at_start;
    double asked_s = -HUGE_VAL;
    double unsound_s = policy.window_s ? 0 : -HUGE_VAL;
    for (int step = 0; step < 150; ++step) {
      if (chance(0.1)) {
        run.ask();
        if (!run.supervisor.is_armed()) asked_s = run.now.clock_s;
      }
      const bool is_disarmed = chance(0.02);
      const bool has_fault = chance(0.01);
      if (is_disarmed) run.disarm();
      if (has_fault) run.update({.faults = static_cast<Fault>(random.below(kFaultCount))});
      if (chance(0.02)) run.now.clock_s += random.uniform(0, 3);
      run.now.has_settled = step >= static_cast<int>(seed % 20);

      const bool is_flat = chance(0.01);
      const SignalReport report = is_flat        ? faulty(Fault::kFlat)
                                  : chance(0.02) ? kImplausible
                                  : chance(0.01) ? kNoWindow
                                                 : kSound;
      if (is_disarmed || has_fault || is_flat) {
        may_start = false;
        asked_s = -HUGE_VAL;
      }
      const bool was_armed = run.supervisor.is_armed();
      const bool had_ended = run.state() == kEnded;
      const FaultSet latched = run.supervisor.latched();
      run.play(kBlockS, report);
      if (is_flat || (policy.window_s && (report.is_implausible || !report.has_window)))
        unsound_s = run.now.signal_s;

      ASSERT_EQ(run.state() == kArmed, run.supervisor.is_armed()) << seed;
      ASSERT_NE(run.state(), kAsked) << seed;
      ASSERT_TRUE(!had_ended || run.state() == kEnded) << seed;
      if (was_armed || !run.supervisor.is_armed()) continue;
      const bool is_asked = run.now.clock_s - asked_s < policy.request_lifetime_s;
      const bool has_passed =
          policy.moves_nobody && latched.any() && strictest_recovery(latched) == Recovery::kMayPass;
      ASSERT_TRUE(is_asked || may_start || has_passed) << seed;
      ASSERT_TRUE(!policy.refusal && run.now.has_settled) << seed;
      ASSERT_GE(run.now.signal_s - unsound_s, 1) << seed;
      ++n_armings[may_start ? 1 : has_passed ? 2 : 0];
      may_start = false;
      asked_s = -HUGE_VAL;
    }
  }
  for (const size_t count : n_armings) EXPECT_GT(count, 300);
}

}  // namespace
}  // namespace ambula
