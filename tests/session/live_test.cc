// The threads of a live run, in real time. tests/cli/faults_test.py has the faults of the links.
#include <algorithm>
#include <filesystem>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/decode/registry.h"
#include "ambula/session/decision_table.h"
#include "ambula/session/live_run.h"
#include "ambula/session/run_request.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

enum class Mood { kEager, kThrowing, kHanging, kBroken };
std::atomic<Mood> mood;

class MoodyDecoder : public Decoder {
  void fit(std::span<const Example> /*examples*/, const FitOptions& /*options*/) override {}
  Tensors save() const override { return {}; }
  void load(const Tensors& /*tensors*/) override {}

  // Unlike predict(), nothing expects this to throw.
  double drift() const override {
    if (mood == Mood::kBroken) throw std::logic_error("a bug");
    return 0;
  }

  // Always for moving, and yet different for every window.
  void predict(Window window, std::span<double> probabilities) override {
    if (mood == Mood::kThrowing) throw std::runtime_error("no");
    while (mood == Mood::kHanging) sleep_s(0.01);
    probabilities[0] = 0.1 / (1 + std::abs(window.back()));
    probabilities[1] = 1 - probabilities[0];
  }
};

const std::string& eager_model() {
  static const std::string path = [] {
    register_decoder({"moody", {{8, 30}}, {}, [](const DecoderSpec&) -> std::unique_ptr<Decoder> {
                        return std::make_unique<MoodyDecoder>();
                      }});
    Model model{.recipe = {.signal = {.channels = {"C3", "Cz"}, .bands_hz = {{8, 30}}},
                           .window = {.length_s = 0.25},
                           .decoder = "moody"},
                .sampling_rate_hz = 128,
                .thresholds = Thresholds{0.3, 0.1},
                .validation = {.p_value = 0}};
    write_file(scratch_path("eager.model"), serialise(model));
    return scratch_path("eager.model");
  }();
  return path;
}

// The simulated person, whose blocks a test can alter.
class AlteredSource : public Source {
 public:
  using Alter = std::function<void(double time_s, Arrival&)>;

  AlteredSource(std::unique_ptr<Source> source, Alter alter)
      : source_(std::move(source)), alter_(std::move(alter)) {
    info_ = source_->info();
  }

  Pull pull(Arrival& arrival, double timeout_s) override {
    const Pull result = source_->pull(arrival, timeout_s);
    alter_(n_samples_ / info_.sampling_rate_hz, arrival);
    n_samples_ += arrival.block.n_samples();
    return result;
  }

 private:
  std::unique_ptr<Source> source_;
  Alter alter_;
  size_t n_samples_ = 0;
};

class Live : public ::testing::Test {
 protected:
  void begin(bool has_operator) {
    mood = Mood::kEager;
    RunRequest request{.protocol = "free",
                       .source = "sim",
                       .device = "sim",
                       .model = eager_model(),
                       .name = {scratch_path("study"), "A"},
                       .max_silence_s = 2,
                       .has_operator = has_operator};
    run.emplace(prepare_run(request));
    ASSERT_TRUE(comes_to([&] { return run->status().state == DeviceState::kWalking; }));
  }
  // Six seconds of signal, as fast as they go.
  void run_through(const AlteredSource::Alter& alter, bool moves_nobody = false) {
    mood = Mood::kEager;
    PreparedRun plan = prepare_run({.protocol = "free",
                                    .source = "sim",
                                    .device = "sim",
                                    .model = eager_model(),
                                    .name = {scratch_path("study"), "A"},
                                    .duration_s = 6,
                                    .is_real_time = false});
    plan.source = std::make_unique<AlteredSource>(std::move(plan.source), alter);
    plan.moves_nobody = moves_nobody;
    run.emplace(std::move(plan));
    ASSERT_TRUE(run->wait(60));
  }
  void TearDown() override { mood = Mood::kEager; }

  static bool comes_to(const std::function<bool()>& condition) {
    for (const double end_s = steady_s() + 20; !condition(); sleep_s(0.005)) {
      if (steady_s() > end_s) return false;
    }
    return true;
  }

  size_t n_notes(const std::string& what) const {
    return std::ranges::count(run->notes(0), what, &Note::what);
  }

  std::vector<double> times_of(const std::string& what) const {
    std::vector<double> times_s;
    for (const Note& note : run->notes(0)) {
      if (note.what == what) times_s.push_back(note.time_s);
    }
    return times_s;
  }

  void expect_ends_standing(Fault cause) {
    ASSERT_TRUE(run->wait(20));
    const RunSummary summary = run->summary();
    EXPECT_TRUE(summary.ended_by_fault && summary.device_stands);
    EXPECT_EQ(summary.faults.at(summary.first_latched).fault, cause);
    const std::vector<Event> events = open_recording(summary.recording)->info().events;
    EXPECT_EQ(std::ranges::count(events, "fault " + std::string(to_string(cause)), &Event::label),
              1);
    EXPECT_EQ(std::ranges::count(events, "command STOP", &Event::label), 1);
  }

  std::optional<LiveRun> run;
};

TEST_F(Live, ARunArmsAfterASecondOfWholeWindows) {
  run_through([](double, Arrival&) {});
  ASSERT_EQ(times_of("armed").size(), 1);
  EXPECT_DOUBLE_EQ(times_of("armed")[0], 2);  // The guard judges no window in the first second.
  EXPECT_FALSE(run->summary().ended_by_fault);
}

TEST_F(Live, ARunWhoseSignalIsBadFromTheStartIsNeverArmed) {
  run_through([](double, Arrival& arrival) { std::ranges::fill(arrival.block.samples, 0); });
  EXPECT_EQ(n_notes("armed"), 0);
  EXPECT_TRUE(run->summary().ended_by_fault);
}

TEST_F(Live, ARunThatMovesNobodyArmsAgainAndStartsAfresh) {
  run_through([](double time_s, Arrival& arrival) { arrival.n_lost = time_s == 3 ? 5 : 0; },
              /*moves_nobody=*/true);
  ASSERT_EQ(times_of("armed").size(), 2);
  EXPECT_GE(times_of("armed")[1], 5);
  EXPECT_EQ(open_recording(run->summary().recording)->info().segments.size(), 3);
}

TEST_F(Live, ASourceThatThrowsIsLost) {
  run_through([](double time_s, Arrival&) {
    if (time_s > 4) throw std::runtime_error("unplugged");
  });
  expect_ends_standing(Fault::kSourceLost);
}

TEST_F(Live, AnErrorElsewhereInTheLoopIsNotBlamedOnTheSource) {
  run_through([](double time_s, Arrival&) {
    if (time_s > 4) mood = Mood::kBroken;
  });
  expect_ends_standing(Fault::kLoopFailed);
  EXPECT_EQ(run->summary().faults.at(0).detail, "a bug");
}

TEST_F(Live, ADecoderThatThrowsStopsTheDevice) {
  begin(false);
  mood = Mood::kThrowing;
  expect_ends_standing(Fault::kDecoderFailed);
}

TEST_F(Live, ADecoderThatNeverReturnsStopsTheDeviceAndTheRunStillEnds) {
  begin(false);
  mood = Mood::kHanging;
  expect_ends_standing(Fault::kDecoderHung);
  EXPECT_TRUE(run->is_stuck());
}

TEST_F(Live, AStopLatchesUntilTheOperatorArmsAndReplayStartsAfreshThereToo) {
  begin(true);
  run->stop(Fault::kEmergencyStop);
  EXPECT_EQ(run->status().state, DeviceState::kStopping);
  ASSERT_TRUE(comes_to([&] { return run->status().is_still; }));

  // A stop voids a click that came just before it.
  mood = Mood::kHanging;
  ASSERT_TRUE(comes_to([&] { return run->status().latched.has(Fault::kDecoderHung); }));
  run->ask(OperatorRequest::kArm);
  run->stop(Fault::kEmergencyStop);
  mood = Mood::kEager;
  ASSERT_TRUE(comes_to([&] { return n_notes("refused") == 1; }));
  EXPECT_EQ(n_notes("armed"), 1);

  ASSERT_TRUE(comes_to([&] {
    run->ask(OperatorRequest::kArm);
    sleep_s(0.1);
    return run->status().state == DeviceState::kWalking;
  }));
  run->abort();
  ASSERT_TRUE(run->wait(20));
  EXPECT_TRUE(run->summary().device_stands && !run->summary().ended_by_fault);

  const auto reader = open_recording(run->summary().recording);
  EXPECT_EQ(reader->info().segments.size(), 2);
  const std::string live = read_file(run->plan().files.extra("decisions.tsv"));
  size_t n_compared = 0;
  replay(*reader, load_model(eager_model()), {.listener = [&](const Decision& decision) {
    const Reading& r = decision.reading;
    if (r.probabilities.empty()) return;
    ++n_compared;
    EXPECT_NE(live.find(fmt::format("\n{}\t{}\t{}\t{}\t", r.time_s, r.probabilities[0],
                                    r.probabilities[1], r.evidence)),
              std::string::npos);
  }});
  EXPECT_EQ(n_compared, run->summary().totals.loop.decision_ms.count());
}

TEST_F(Live, APauseStopsTheDeviceUntilItIsResumed) {
  begin(true);
  run->ask(OperatorRequest::kPause);
  ASSERT_TRUE(comes_to([&] { return run->status().is_still; }));
  sleep_s(0.3);
  EXPECT_EQ(n_notes("command"), 2);
  run->ask(OperatorRequest::kResume);
  ASSERT_TRUE(comes_to([&] { return n_notes("command") == 3; }));
  const std::vector<Note> notes = run->notes(0);
  const double resumed_s = std::ranges::find(notes, "resumed", &Note::what)->time_s;
  EXPECT_GT(std::ranges::find(notes.rbegin(), notes.rend(), "command", &Note::what)->time_s,
            resumed_s + 0.4);
}

}  // namespace
}  // namespace ambula::test
