// Each hazard of docs/safety.md, as a timeline: the device walks, the hazard comes, and the test
// counts the time until STOP. tests/cli/faults_test.py has the few that need real processes.
#include <gmock/gmock.h>

#include <algorithm>

#include "fixtures/scripted_rig.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr size_t kCz = 4;

void start_walking(Rig& rig) {
  ASSERT_LT(rig.advance_until([&] { return rig.walks(); }), 4);
  rig.exoskeleton.log.clear();
}

struct Hazard {
  const char* name;
  Fault fault;
  double stops_within_s;
  std::function<void(Rig&)> cause;
  bool is_confirmed = true;  // The device can still say that it stands.
};

// Without a value, the channel stays where it is.
std::function<void(Rig&)> on_cz(std::optional<float> value) {
  return [value](Rig& rig) {
    rig.amplifier.alter = [held = value](Arrival& arrival) mutable {
      if (!held) held = arrival.block.samples[kCz];
      for (size_t s = 0; s < arrival.block.n_samples(); ++s)
        arrival.block.samples[s * arrival.block.n_channels + kCz] = *held;
    };
  };
}

// Every block is the first again, or holds its first sample throughout.
std::function<void(Rig&)> stuck(size_t n_samples) {
  return [n_samples](Rig& rig) {
    rig.amplifier.alter = [n_samples, held = std::vector<float>()](Arrival& arrival) mutable {
      std::vector<float>& samples = arrival.block.samples;
      if (held.empty()) held = samples;
      for (size_t i = 0; i < samples.size(); ++i)
        samples[i] = held[i % (n_samples * arrival.block.n_channels)];
    };
  };
}

std::function<void(Rig&)> on_device(Misbehaviour how) {
  return [how](Rig& rig) { rig.misbehave(how); };
}

std::function<void(Rig&)> on_each_block(const std::function<void(Rig&, Arrival&)>& alter) {
  return [alter](Rig& rig) {
    rig.amplifier.alter = [&rig, alter](Arrival& arrival) { alter(rig, arrival); };
  };
}

std::vector<Hazard> hazards() {
  using enum Fault;
  using enum Misbehaviour;
  return {
      {"stall", kNoSamples, 0.26, [](Rig& rig) { rig.amplifier.delay_s = 30; }},
      {"fall_behind", kBacklog, 0.7,
       on_each_block([](Rig& rig, Arrival&) { rig.amplifier.delay_s += 0.03; })},
      {"rush", kBacklog, 0.05, [](Rig& rig) { rig.amplifier.delay_s = -3; }},
      {"old_stamps", kBacklog, 0.04,
       on_each_block([](Rig&, Arrival& block) { block.age_s = 0.6; })},
      {"skip", kLostSamples, 0.05, [](Rig& rig) { rig.amplifier.n_to_lose = 1; }},
      {"hang_up", kSourceLost, 0.01, [](Rig& rig) { rig.amplifier.is_unplugged = true; }},
      {"source_throws", kSourceLost, 0.04,
       on_each_block([](Rig&, Arrival&) { throw std::runtime_error("no"); })},
      {"all_flat", kFlat, 0.15, stuck(1)},
      {"railed", kRailed, 0.04, on_cz(1e5)},
      {"repeat", kRepeated, 0.3, stuck(4)},
      {"nan", kNotFinite, 0.04, on_cz(NAN)},
      {"one_flat", kFlat, 0.3, on_cz(std::nullopt)},
      {"silent", kNoReply, 0.36, on_device(kSilent), false},
      {"garbage", kWrongReply, 0.06, on_device(kGarbage), false},
      {"wrong_number", kWrongReply, 0.06, on_device(kWrongNumber), false},
      {"error", kDeviceFault, 0.06, on_device(kError), false},
      {"fault", kDeviceFault, 0.06, on_device(kFault), false},
      {"driver_throws", kDeviceFault, 0.01, [](Rig& rig) { rig.exoskeleton.throws = true; }, false},
      {"halt", kUncommanded, 0.06, on_device(kHalt)},
      {"long_walk", kWalkTooLong, 10, [](Rig&) {}},
      {"decoder_throws", kDecoderFailed, 0.07,
       [](Rig&) { on_predict = [] { throw std::runtime_error("no"); }; }},
      {"stop_button", kEmergencyStop, 0, [](Rig& rig) { rig.step(input::Alarm{kEmergencyStop}); }},
  };
}

class Hazards : public ::testing::TestWithParam<Hazard> {};

TEST_P(Hazards, StopTheDeviceInTimeAndAreRecorded) {
  const Hazard& hazard = GetParam();
  RigOptions options;
  options.request.max_walk_s = 10;
  Rig rig(options);
  start_walking(rig);
  hazard.cause(rig);
  EXPECT_LE(rig.advance_until([&] { return rig.n_received("STOP") > 0; }), hazard.stops_within_s);
  ASSERT_LT(rig.advance_until([&] { return rig.has_ended(); }), 7);

  const RunSummary summary = rig.end();
  EXPECT_EQ(rig.n_received("START") + rig.n_received("TIMEOUT"), 0);
  ASSERT_TRUE(summary.ended_by_fault);
  EXPECT_EQ(to_string(summary.faults[0].fault), to_string(hazard.fault));
  EXPECT_EQ(summary.device_stands, hazard.is_confirmed);
  const std::vector<Event> events = open_recording(summary.recording)->info().events;
  const std::string name(to_string(hazard.fault));
  EXPECT_EQ(std::ranges::count(events, "fault " + name, &Event::label), 1);
  EXPECT_THAT(read_file(rig.run().plan().files.extra("log.tsv")), HasSubstr("\tfault\t" + name));
}

INSTANTIATE_TEST_SUITE_P(Faults, Hazards, ::testing::ValuesIn(hazards()),
                         [](const auto& hazard) { return hazard.param.name; });

TEST(Faults, NoneComesOfASoundRigWhoseBlocksAreUnevenAndALittleLate) {
  Rig rig;
  Random random(1);
  rig.amplifier.alter = [&](Arrival&) {
    rig.amplifier.block_samples = 1 + random.bits() % 12;
    rig.amplifier.delay_s = random.uniform(0, 0.1);
  };
  rig.advance(100);
  EXPECT_TRUE(rig.walks());
  EXPECT_THAT(rig.end().faults, IsEmpty());
  EXPECT_THAT(rig.exoskeleton.log, ElementsAre("START", "WALKING", "STOP", "STOPPING", "STANDING"));
}

// Sends the stream again from its beginning, once `is_looping` is set.
void loop_on_demand(Rig& rig, const bool& is_looping) {
  rig.amplifier.alter = [&is_looping, sent = std::deque<float>()](Arrival& arrival) mutable {
    for (float& sample : arrival.block.samples) {
      if (is_looping) {
        sample = sent.front();
        sent.pop_front();
      }
      sent.push_back(sample);
    }
  };
}

TEST(Faults, ALongRepeatIsFoundAtOnceEvenIfItsSamplesAreFromBeforeAPause) {
  RigOptions options;
  options.request.has_operator = true;
  Rig rig(options);
  bool is_looping = false;
  loop_on_demand(rig, is_looping);
  rig.advance(60);
  rig.ask(OperatorRequest::kPause);
  rig.advance(3);
  rig.ask(OperatorRequest::kResume);
  start_walking(rig);
  is_looping = true;
  EXPECT_LE(rig.advance_until([&] { return rig.n_received("STOP") > 0; }), 0.4);
  EXPECT_THAT(rig.notes("fault"), ElementsAre(HasSubstr("repeated")));
  rig.advance(20);
  rig.ask(OperatorRequest::kArm);
  rig.advance(5);
  EXPECT_EQ(rig.n_received("START"), 0);
}

TEST(Faults, ANewConnectionMayPlayARecordingFromItsStart) {
  RigOptions options;
  options.request.has_operator = true;
  Rig rig(options);
  bool is_looping = false;
  loop_on_demand(rig, is_looping);
  rig.advance(20);
  rig.amplifier.is_unplugged = true;
  rig.advance(2);
  rig.amplifier.is_unplugged = false;
  is_looping = true;
  rig.advance(3);
  rig.ask(OperatorRequest::kArm);
  start_walking(rig);
  EXPECT_THAT(rig.notes("fault"), ElementsAre(HasSubstr("source_lost")));
}

TEST(Faults, ADecoderThatHangsIsStoppedByTheOtherThread) {
  Rig rig;
  start_walking(rig);
  size_t n_stops_meanwhile = 0;
  on_predict = [&] {
    rig.hang(0.26);
    n_stops_meanwhile = rig.n_received("STOP");
  };
  rig.advance(0.1);
  EXPECT_EQ(n_stops_meanwhile, 1);
  EXPECT_EQ(rig.end().faults.at(0).fault, Fault::kDecoderHung);
}

TEST(Faults, AnIgnoredStopIsNoticed) {
  Rig rig;
  start_walking(rig);
  rig.misbehave(Misbehaviour::kIgnoreStop);
  const RunSummary summary = rig.end();
  EXPECT_GT(rig.n_received("STOP"), 50);
  EXPECT_EQ(summary.faults.at(0).fault, Fault::kNotObeyed);
  EXPECT_FALSE(summary.device_stands);
}

TEST(Faults, AFrozenRunBlamesItselfAndDoesNotRestartTheDeviceThatStoppedByItself) {
  Rig rig;
  start_walking(rig);
  rig.freeze(2);
  EXPECT_THAT(rig.exoskeleton.log, ElementsAre("TIMEOUT", "STOPPING", "STANDING"));
  rig.advance(5);
  EXPECT_EQ(rig.n_received("START"), 0);
  EXPECT_EQ(rig.end().faults.at(0).fault, Fault::kStalled);
}

TEST(Faults, AnUnpluggedDeviceStopsByItself) {
  Rig rig;
  start_walking(rig);
  rig.exoskeleton.is_unplugged = true;
  rig.advance(2);
  EXPECT_THAT(rig.exoskeleton.log, ElementsAre("TIMEOUT", "STOPPING", "STANDING"));
  const RunSummary summary = rig.end();
  EXPECT_EQ(summary.faults.at(0).fault, Fault::kNoReply);
  EXPECT_FALSE(summary.device_stands);
}

TEST(Faults, ADeviceThatSetsOffByItselfIsStopped) {
  RigOptions options;
  options.request.has_operator = options.request.waits_for_arming = true;
  options.request.arm = false;
  Rig rig(options);
  rig.advance(3);
  rig.misbehave(Misbehaviour::kRunAway);
  EXPECT_LT(rig.advance_until([&] { return rig.n_received("STOP") > 0; }), 0.5);
  EXPECT_EQ(rig.state().status.latched, Fault::kUncommanded);
}

TEST(Faults, ASilentOperatorAndASignalToTheProcessEachStopTheDevice) {
  for (const Fault fault : {Fault::kOperatorLost, Fault::kInterrupted}) {
    std::atomic<double> operator_seen_s = HUGE_VAL;
    std::atomic<bool> interrupt = false;
    Rig rig({.adjust = [&](PreparedRun& plan) {
      plan.operator_seen_s = &operator_seen_s;
      plan.interrupt = &interrupt;
    }});
    start_walking(rig);
    if (fault == Fault::kOperatorLost) operator_seen_s = rig.now_s();
    interrupt = fault == Fault::kInterrupted;
    EXPECT_NEAR(rig.advance_until([&] { return rig.n_received("STOP") > 0; }), interrupt ? 0 : 1,
                0.01);
    EXPECT_EQ(rig.end().faults.at(0).fault, fault);
  }
}

TEST(Faults, AnErrorElsewhereInTheLoopIsNotBlamedOnTheSource) {
  Rig rig;
  start_walking(rig);
  on_drift = [] { throw std::logic_error("a bug"); };
  EXPECT_LT(rig.advance_until([&] { return rig.n_received("STOP") > 0; }), 0.07);
  const RunSummary summary = rig.end();
  EXPECT_EQ(summary.faults.at(0).fault, Fault::kLoopFailed);
  EXPECT_EQ(summary.faults.at(0).detail, "a bug");
}

TEST(Arming, ComesAfterASecondOfWholeWindows) {
  Rig rig;
  rig.advance_until([&] { return rig.state().status.is_armed; });
  // The plausibility guard judges no window in the first second.
  EXPECT_NEAR(rig.state().progress.time_s, 2, 0.04);
}

TEST(Arming, NeverComesIfTheSignalIsBadFromTheStart) {
  Rig rig;
  stuck(1)(rig);
  rig.advance(20);
  EXPECT_THAT(rig.notes("armed"), IsEmpty());
  EXPECT_TRUE(rig.has_ended() && rig.end().ended_by_fault);
}

TEST(Arming, ComesAgainByItselfInARunThatMovesNobodyAndStartsAfresh) {
  RigOptions options;
  options.request.device = "none";
  Rig rig(options);
  rig.advance(3);
  rig.amplifier.n_to_lose = 40;
  rig.advance(1);
  EXPECT_FALSE(rig.state().status.is_armed);
  EXPECT_LT(rig.advance_until([&] { return rig.state().status.is_armed; }), 2);
  EXPECT_EQ(open_recording(rig.end().recording)->info().segments.size(), 3);
}

}  // namespace
}  // namespace ambula::test
