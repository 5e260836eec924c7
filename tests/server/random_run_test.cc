// Throws random requests, faults and block sizes at a run. Its replay must equal it, and what the
// console is shown must be what is in force.
#include <gmock/gmock.h>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/block_reader.h"
#include "ambula/server/run_view.h"
#include "ambula/session/decision_table.h"
#include "fixtures/scripted_rig.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

constexpr size_t kRuns = 24;
constexpr size_t kActsPerRun = 150;
// A replay cannot know a real device's delays, so the runs in real time have a device without any.
constexpr SimulatedDeviceOptions kInstantDevice{.start_s = 0, .stop_s = 0};

// What the operator may believe, from the answers alone.
struct Belief {
  Tuning tuning;
  bool is_paused = false;
  std::vector<std::string> left_out;
};

// What /api/state showed until the run was next disturbed, at the sample `until_s`.
struct Shown {
  double until_s = 0;
  Json run;
};

class RandomOperator {
 public:
  RandomOperator(Rig& rig, uint64_t seed) : rig_(rig), random_(seed, 7) {
    belief_.tuning = rig.state().progress.tuning;
  }

  void act() {
    const double dice = random_.uniform();
    if (dice < 0.3) return static_cast<void>(rig_.ask(OperatorRequest::kArm));
    if (dice < 0.42) return tune();
    if (dice < 0.5) return pause(dice < 0.44);
    if (dice < 0.52) return leave_out();
    if (dice < 0.59) return break_something();
    if (dice < 0.7) return mend();
    if (dice < 0.8) return static_cast<void>(rig_.step(input::SwitchHeld{dice < 0.72 ? 0.0 : 20}));
    rig_.amplifier.imagery = dice < 0.9 ? Imagery::kFeet : Imagery::kRest;
    rig_.amplifier.block_samples = 1 + random_.bits() % 20;
  }

  void expect_shown(const Json& run) const {
    EXPECT_EQ(run["tuning"], server::tuning_view(belief_.tuning));
    EXPECT_EQ(run["paused"], belief_.is_paused);
    EXPECT_EQ(run["left_out_channels"], Json(belief_.left_out));
  }

  double pause_s() { return random_.uniform() < 0.3 ? 0 : random_.uniform(0, 3); }

 private:
  void tune() {
    Tuning tuning = belief_.tuning;
    tuning.thresholds = {random_.uniform(0.45, 0.9), random_.uniform(0.25, 0.4)};
    if (random_.uniform() < 0.3) tuning.speed = random_.uniform(1, 3);
    if (!rig_.ask(tuning).refusal) belief_.tuning = tuning;
  }

  void pause(bool should_pause) {
    if (!rig_.ask(should_pause ? OperatorRequest::kPause : OperatorRequest::kResume).refusal)
      belief_.is_paused = should_pause;
  }

  void leave_out() {
    const std::string& channel = kFewElectrodes[random_.bits() % kFewElectrodes.size()];
    if (!rig_.ask(LeaveOut{channel}).refusal) belief_.left_out.push_back(channel);
    belief_.left_out = distinct(belief_.left_out);
  }

  void break_something() {
    Amplifier& amplifier = rig_.amplifier;
    const size_t kind = random_.bits() % 8;
    if (kind == 0) rig_.step(input::Alarm{Fault::kEmergencyStop});
    if (kind == 1) rig_.step(input::Disarm{});
    if (kind == 2) amplifier.is_unplugged = true;
    if (kind == 3) amplifier.n_to_lose = 1 + random_.bits() % 30;
    if (kind == 4) amplifier.delay_s += 0.5;
    if (kind == 5) rig_.hang(0.4);
    if (kind == 6) amplifier.alter = [](Arrival& arrival) { arrival.block.samples[2] = NAN; };
    if (kind == 7) rig_.misbehave(Misbehaviour::kError);
    if (kind < 6) return;
    rig_.advance(0.2);
    amplifier.alter = nullptr;
    rig_.misbehave(Misbehaviour::kNone);
  }

  void mend() { rig_.amplifier.is_unplugged = false; }

  Rig& rig_;
  Random random_;
  Belief belief_;
};

using Cells = std::vector<std::string>;
enum Column { kTime, kRest, kMove, kEvidence, kCommand, kState, kArtefact, kThreshold = 10 };

std::vector<Cells> rows_of(const std::string& table) {
  std::vector<Cells> rows;
  for (const std::string& line : split(table, '\n')) {
    if (!line.empty() && !line.starts_with("time_s")) rows.push_back(split(line, '\t'));
  }
  return rows;
}

// A live run also sends STOP to a device that stands, as at a fault. Such a STOP changes nothing,
// and is dropped here, with the device's report of it.
std::vector<std::string> story_of(std::vector<Cells> rows, bool has_same_clock) {
  std::vector<std::string> story;
  bool walks = false;
  for (Cells& row : rows) {
    if (row[kCommand] == "STOP" && !walks) row[kCommand] = "";
    if (!row[kCommand].empty()) {
      walks = row[kCommand] == "START";
      story.push_back(fmt::format("{:.6f} {}", std::stod(row[kTime]), row[kCommand]));
    }
    row[kCommand] = "";
    if (!has_same_clock) row[kState] = "";
    if (!row[kMove].empty()) story.push_back(join(row, " "));
  }
  return story;
}

std::string replayed(const std::string& recording, bool was_real_time, size_t block_samples) {
  std::string table;
  const auto keep = [&](const Decision& decision) { append_decision(decision, 2, table); };
  const auto reader = open_recording(recording);
  if (!was_real_time) {
    replay(*reader, trained_model(), {.block_samples = block_samples, .listener = keep});
    return table;
  }
  BlockReader blocks(*reader, block_samples);
  SimulatedDevice device(kInstantDevice);
  Loop loop(trained_model(), blocks.channels(), device, {}, keep);
  loop.follow_switches(reader->info());
  for (Block block; blocks.next(block);) loop.push(block);
  loop.finish();
  return table;
}

// Only the operator changes thresholds, pauses and arms, so these hold from one act to the next.
void expect_in_force(const Json& run, const Cells& row) {
  EXPECT_EQ(std::stod(row[kThreshold]), run["tuning"]["start"]) << row[kTime];
  if (row[kCommand] != "START") return;
  EXPECT_GE(std::stod(row[kEvidence]), run["tuning"]["start"]) << row[kTime];
  EXPECT_EQ(run["paused"], false) << row[kTime];
  EXPECT_THAT(run["arming"]["state"].get<std::string>(),
              ::testing::AnyOf("armed", "asked", "starting"))
      << row[kTime];
  if (!run["enabling_switch"].is_null()) {
    EXPECT_EQ(run["enabling_switch"]["held"], true);
  }
}

TEST(RandomRun, EqualsItsReplayAndShowsWhatIsInForce) {
  size_t n_starts = 0;
  FaultSet faults;
  for (uint64_t seed = 0; seed < kRuns; ++seed) {
    SCOPED_TRACE(seed);
    const bool is_real_time = seed % 2 == 0;
    Rig rig({.request = {.protocol = seed % 8 < 6 ? "free" : "control-test",
                         .source_options = {.person = {.skill = 1}},
                         .model = trained_model_file(),
                         .seed = seed,
                         .is_real_time = is_real_time,
                         .arm = true,
                         .has_operator = true,
                         .is_from_console = true,
                         .enabling_switch = seed % 3 == 0 ? "console" : "",
                         .countdown_s = seed % 5 == 0 ? 1.0 : 0},
             .device = kInstantDevice});
    RandomOperator person(rig, seed);
    std::vector<std::pair<double, Shown>> shown;
    for (size_t act = 0; act < kActsPerRun; ++act) {
      person.act();
      const RunState state = rig.state();
      const Json run = server::run_view(rig.run().plan(), state);
      person.expect_shown(run);
      rig.advance(person.pause_s());
      shown.emplace_back(state.progress.time_s, Shown{rig.state().progress.time_s, run});
    }
    const RunSummary summary = rig.end();
    n_starts += summary.totals.loop.dose.starts;
    for (const FaultRecord& record : summary.faults) faults |= record.fault;

    const std::vector<Cells> live =
        rows_of(read_file(rig.run().plan().files.extra("decisions.tsv")));
    for (const Cells& row : live) {
      const double time_s = std::stod(row[kTime]);
      for (const auto& [from_s, view] : shown) {
        if (!row[kMove].empty() && from_s < time_s && time_s <= view.until_s)
          expect_in_force(view.run, row);
      }
    }
    const std::vector<std::string> told = story_of(live, !is_real_time);
    const std::vector<std::string> again =
        story_of(rows_of(replayed(summary.recording, is_real_time, 1 + seed * 9)), !is_real_time);
    const auto [first, second] = std::ranges::mismatch(told, again);
    ASSERT_EQ(first == told.end() ? "the end" : *first,
              second == again.end() ? "the end" : *second);
  }
  EXPECT_GT(n_starts, 2 * kRuns);
  for (const Fault fault : {Fault::kEmergencyStop, Fault::kSourceLost, Fault::kLostSamples,
                            Fault::kNoSamples, Fault::kNotFinite, Fault::kDeviceFault})
    EXPECT_TRUE(faults.has(fault)) << to_string(fault);
}

}  // namespace
}  // namespace ambula::test
