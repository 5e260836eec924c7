#include <algorithm>
#include <cmath>

#include "ambula/device/simulated_device.h"
#include "ambula/io/block_reader.h"
#include "ambula/platform/system.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

constexpr double kRateHz = 128;

const Samples& walk() {
  static const Samples samples = simulated("free", 3, 2);
  return samples;
}

const std::vector<Row>& clean_decisions() {
  static const std::vector<Row> rows = decisions_of(walk(), trained_model());
  return rows;
}

double window_s() { return trained_model().recipe.window.length_s; }

// A sample, between two decisions, at which the device walks.
size_t sample_while_walking() {
  const auto row = std::ranges::find(clean_decisions(), DeviceState::kWalking, &Row::state);
  if (row == clean_decisions().end()) throw std::logic_error("the device never walked");
  return std::lround(row->time_s * kRateHz) + 2;
}

TEST(Loop, DecidesSixteenTimesASecondAndFollowsASkilledPerson) {
  EXPECT_EQ(clean_decisions()[0].time_s, window_s());
  EXPECT_EQ(clean_decisions()[16].time_s, window_s() + 1);
  const SelfPacedScore score = replay(*walk().open(), trained_model()).loop.control;
  EXPECT_EQ(score.hits(), 3);
  EXPECT_LT(score.rest_moving_fraction(), 0.35);
}

TEST(Loop, BlockSizeChangesNoDecision) {
  for (const size_t block_samples : {1, 7, 1000}) {
    EXPECT_EQ(decisions_of(walk(), trained_model(), block_samples), clean_decisions())
        << block_samples;
  }
}

TEST(Loop, CuttingOffTheEndChangesNoEarlierDecision) {
  for (const size_t n_samples : {size_t{300}, sample_while_walking(), size_t{5001}}) {
    Samples cut = walk();
    for (auto& channel : cut.channels) channel.resize(n_samples);
    cut.info.n_samples = cut.info.segments[0].n_samples = n_samples;
    std::vector<Row> earlier = clean_decisions();
    std::erase_if(earlier, [&](const Row& row) { return row.time_s > n_samples / kRateHz; });
    EXPECT_EQ(decisions_of(cut, trained_model()), earlier) << n_samples;
  }
}

TEST(Loop, ReloadedModelChangesNoDecision) {
  EXPECT_EQ(decisions_of(walk(), parse_model(serialise(trained_model()))), clean_decisions());
}

TEST(Loop, NeitherLabelsNorChannelOrderChangeADecision) {
  Samples changed = walk();
  changed.info.events.clear();
  std::ranges::reverse(changed.channels);
  std::ranges::reverse(changed.info.channels);
  EXPECT_EQ(decisions_of(changed, trained_model()), clean_decisions());
}

// STOP comes at `stop_s`, and the next decision a whole window after `resume_s`, from no evidence.
void expect_fresh_start(const Samples& samples, double stop_s, double resume_s) {
  const std::vector<Row> rows = decisions_of(samples, trained_model());
  const auto stop = std::ranges::find(rows, stop_s, &Row::time_s);
  ASSERT_NE(stop, rows.end());
  EXPECT_EQ(*stop, (Row{stop_s, {}, 0, Command::kStop, DeviceState::kStopping}));
  EXPECT_GE(stop[1].time_s, resume_s + window_s());
  EXPECT_LT(stop[1].time_s, resume_s + window_s() + 0.1);
  // One decision adds a twentieth of its height.
  EXPECT_NEAR(Intention::height_of(stop[1].evidence), 0, 0.5);
}

TEST(Loop, StopsAtTheFirstInvalidSample) {
  const size_t sample = sample_while_walking();
  for (const float bad : {NAN, INFINITY, 1e6F}) {
    Samples damaged = walk();
    damaged.info.channels[4].rail_high = 1e6F;
    damaged.channels[4][sample] = bad;
    expect_fresh_start(damaged, (sample + 1) / kRateHz, (sample + 1) / kRateHz);
  }
}

TEST(Loop, StopsWhenTheSignalFreezes) {
  const size_t sample = sample_while_walking();
  Samples frozen = walk();
  for (auto& channel : frozen.channels) std::fill_n(&channel[sample], 640, float{channel[sample]});
  expect_fresh_start(frozen, (sample + 15) / kRateHz, (sample + 640) / kRateHz);
}

TEST(Loop, StopsWhenOneChannelGoesFlatUnlessItWasFlatInTraining) {
  const size_t sample = sample_while_walking();
  Samples flat = walk();
  std::fill_n(&flat.channels[4][sample], 640, float{flat.channels[4][sample]});
  expect_fresh_start(flat, (sample + 33) / kRateHz, (sample + 640) / kRateHz);

  Samples calibration = simulated("calibration", 15, 1);
  for (Samples* samples : {&calibration, &flat}) std::ranges::fill(samples->channels[4], 0);
  const Model model = parse_model(serialise(train(dataset_of({calibration})).model));
  EXPECT_EQ(decisions_of(flat, model).size(), clean_decisions().size());
}

TEST(Loop, AnArtefactBlocksTheStartThatWouldHaveCome) {
  const double start_s =
      std::ranges::find(clean_decisions(), Command::kStart, &Row::command)->time_s;
  Samples jolted = walk();
  const auto first = static_cast<size_t>((start_s - 0.1) * kRateHz);
  for (size_t s = 0; s < 16; ++s) jolted.channels[0][first + s] += 900 * std::sin(s / 5.0F);
  const std::vector<Row> rows = decisions_of(jolted, trained_model());
  EXPECT_GT(std::ranges::find(rows, Command::kStart, &Row::command)->time_s, start_s + 2);
}

TEST(Loop, ResamplesARecordingAtAnotherRate) {
  Samples doubled = walk();
  doubled.info.sampling_rate_hz *= 2;
  doubled.info.segments[0].n_samples = doubled.info.n_samples *= 2;
  for (size_t c = 0; c < doubled.channels.size(); ++c) {
    doubled.info.channels[c].sampling_rate_hz *= 2;
    doubled.channels[c].clear();
    Resampler upsampler(kRateHz, 2 * kRateHz, 1);
    for (const float sample : walk().channels[c]) {
      upsampler.push({&sample, 1});
      for (auto out = upsampler.pop(); !out.empty(); out = upsampler.pop())
        doubled.channels[c].push_back(out[0]);
    }
  }
  const std::vector<Row> rows = decisions_of(doubled, trained_model());
  ASSERT_EQ(rows.size(), clean_decisions().size());
  // Up and down again delays it by about two decisions. Only the mean difference is small, since
  // the evidence drops by 0.2 at a STOP, which can come a few decisions apart.
  double difference = 0;
  for (size_t i = 40; i < rows.size(); ++i)
    difference += std::abs(rows[i].evidence - clean_decisions()[i - 2].evidence);
  EXPECT_LT(difference / rows.size(), 0.04);
  EXPECT_EQ(decisions_of(doubled, trained_model(), 7), rows);
  EXPECT_NE(replay(*doubled.open(), trained_model()).warnings.at(0).find("256 Hz"),
            std::string::npos);
}

TEST(Loop, StopsAtAGapAndNoWindowSpansIt) {
  const size_t sample = sample_while_walking();
  Samples gapped = walk();
  gapped.info.segments = {{0, sample}, {500, gapped.info.n_samples - sample}};
  expect_fresh_start(gapped, sample / kRateHz, 500);
}

TEST(Loop, AllocatesNothingPerBlockAndLeavesTheDeviceStanding) {
  Samples damaged = walk();
  damaged.channels[0][500] = NAN;
  const auto reader = damaged.open();
  BlockReader blocks(*reader, 32);
  const auto& classes = trained_model().recipe.classes;
  SimulatedDevice device;
  Loop loop(trained_model(), blocks.channels(), device,
            intent_spans(find_spans(damaged.info, classes), classes), {});
  double time_s = 0;
  for (Block block; device.poll(time_s).state != DeviceState::kWalking;) {
    ASSERT_TRUE(blocks.next(block));
    // MinGW allocates each mutex and thread_local when it is first used.
    const size_t n_allowed = platform::kIsWindows && time_s == 0 ? 1 : 0;
    ASSERT_LE(count_allocations([&] { loop.push(block); }), n_allowed) << time_s;
    time_s += 32 / kRateHz;
  }
  loop.finish();
  EXPECT_EQ(device.poll(time_s + 2).state, DeviceState::kStanding);
}

}  // namespace
}  // namespace ambula::test
