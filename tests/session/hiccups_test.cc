// Whole runs of the simulated person, as fast as they go, over a link that loses packets.
#include <algorithm>

#include "ambula/recipe/recipe_file.h"
#include "ambula/session/live_run.h"
#include "ambula/session/run_request.h"
#include "ambula/training/request.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

// It drops `n_lost` blocks of 1/32 s every 7 s. The person lives on through them.
class LossySource : public Source {
 public:
  LossySource(std::unique_ptr<Source> source, size_t n_lost)
      : source_(std::move(source)), n_lost_(n_lost) {
    info_ = source_->info();
  }

  void follow(const Behaviour& behaviour) override { source_->follow(behaviour); }

  Pull pull(Arrival& arrival, double timeout_s) override {
    const size_t n_dropped = ++n_blocks_ % kPeriodBlocks == 0 ? n_lost_ : 0;
    for (size_t block = 0; block <= n_dropped; ++block) source_->pull(arrival, timeout_s);
    arrival.n_lost = n_dropped * arrival.block.n_samples();
    return Pull::kSamples;
  }

 private:
  static constexpr size_t kPeriodBlocks = size_t{7} * 32;

  std::unique_ptr<Source> source_;
  size_t n_lost_;
  size_t n_blocks_ = 0;
};

RunSummary run_losing(size_t n_lost, RunRequest request) {
  request.source = "sim";
  request.source_options.person.sampling_rate_hz = request.source_options.reading.sampling_rate_hz =
      128;
  request.name = {
      scratch_path(fmt::format("lossy-{}-{}-{}", request.protocol, request.device, n_lost)), "A"};
  request.is_real_time = false;
  PreparedRun plan = prepare_run(request);
  plan.source = std::make_unique<LossySource>(std::move(plan.source), n_lost);
  LiveRun run(std::move(plan));
  EXPECT_TRUE(run.wait(600));
  return run.summary();
}

NamedRecording recording_of(const RunSummary& summary) {
  return {summary.recording, [path = summary.recording] { return open_recording(path); }};
}

TEST(LostPackets, GaitCalibrationCompletesAndItsModelIsAboutAsGood) {
  std::vector<CrossValidation> results;
  for (const size_t n_lost : {0, 2}) {
    const RunSummary summary =
        run_losing(n_lost, {.protocol = "gait-calibration", .device = "sim"});
    EXPECT_TRUE(summary.totals.is_complete && summary.faults.empty());
    EXPECT_EQ(summary.totals.n_tolerated_gaps > 290, n_lost > 0);
    const std::vector<Event> events = open_recording(summary.recording)->info().events;
    EXPECT_EQ(std::ranges::count_if(
                  events, [](const Event& event) { return event.label.starts_with("trial "); }),
              22);
    results.push_back(
        run_evaluation({.recordings = {recording_of(summary)},
                        .recipe = load_recipe("gait"),
                        .channels = {"C3", "C1", "Cz", "C2", "C4", "FCz", "CPz", "Pz"}})
            .cross_validation);
  }
  for (size_t stage = 0; stage < 2; ++stage) {
    const double whole = stages_of(results[0]).at(stage)->validation.balanced_accuracy;
    const double lossy = stages_of(results[1]).at(stage)->validation.balanced_accuracy;
    RecordProperty(fmt::format("stage{}", stage), fmt::format("{:.3f} {:.3f}", whole, lossy));
    EXPECT_GT(whole, 0.6);
    EXPECT_NEAR(lossy, whole, 0.04);
  }
}

TEST(LostPackets, TheyAreAFaultIfADecoderMovesADeviceOrIfTheyAreLong) {
  write_file(scratch_path("hiccups.model"), serialise(trained_model()));
  RunRequest request{.protocol = "free",
                     .device = "sim",
                     .model = scratch_path("hiccups.model"),
                     .duration_s = 20};
  const RunSummary moved = run_losing(1, request);
  ASSERT_TRUE(moved.ended_by_fault);
  EXPECT_EQ(moved.faults[0].fault, Fault::kLostSamples);
  EXPECT_NEAR(moved.faults[0].time_s, 7, 0.04);
  request.device = "none";
  EXPECT_TRUE(run_losing(1, request).faults.empty());
  EXPECT_TRUE(run_losing(9, {.protocol = "gait-calibration", .device = "sim"}).ended_by_fault);
}

TEST(UnfinishedRuns, GivenUpTrialsAndAbortedRunsAreLeftOutOfTraining) {
  const auto ended_at = [](double duration_s) {
    return recording_of(
        run_losing(0, {.protocol = "calibration", .device = "none", .duration_s = duration_s}));
  };
  // Each trial's class lasts 5 s, and is followed by a pause, so the last one has whole windows.
  const NamedRecording cut = ended_at(150);
  const std::vector<Event> events = cut.open()->info().events;
  const auto last_class =
      std::ranges::find_if(events.rbegin(), events.rend(),
                           [](const Event& event) { return event.label.starts_with("class/"); });
  ASSERT_GT(last_class->duration_s, 2.5);
  ASSERT_EQ(std::ranges::count(events, "trial given up", &Event::label), 1);

  const Dataset data =
      load_training_data({.recordings = {ended_at(3), cut, ended_at(9)}, .channels = {"C3", "Cz"}});
  ASSERT_EQ(data.runs.size(), 1);
  EXPECT_EQ(data.trials.size() + 1, std::ranges::count_if(events, [](const Event& event) {
              return event.label.starts_with("class/");
            }));
  EXPECT_LT(data.trials.back().span.onset_s, last_class->onset_s);
  const auto n_warnings = [&](const char* part) {
    return std::ranges::count_if(data.warnings, [&](const std::string& text) {
      return text.find(part) != std::string::npos;
    });
  };
  EXPECT_EQ(n_warnings("no finished trial"), 2);
  EXPECT_EQ(n_warnings("1 trial was given up"), 1);
}

}  // namespace
}  // namespace ambula::test
