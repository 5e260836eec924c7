// What runs publish, with lists in place of LSL. tests/cli/own_decoder_test.py has real listeners.
#include "ambula/session/run_outlets.h"

#include <gmock/gmock.h>

#include "ambula/session/run_log.h"
#include "fixtures/scripted_rig.h"
#include "support/support.h"

namespace ambula::test {
namespace {

class Outlets : public ::testing::Test {
 protected:
  void SetUp() override {
    set_run_outlets(std::make_unique<RunOutlets>(RunOutlets::Streams{
        .clock_s = [this] { return kEpochS + (rig_ != nullptr ? rig_->now_s() : 0); },
        .push_event =
            [this](const std::string& text, double stamp_s) {
              texts_.push_back(text);
              stamps_s_.push_back(stamp_s);
            },
        .push_feedback = [this](
                             std::span<const float> values,
                             double) { feedback_.emplace_back(values.begin(), values.end()); }}));
  }
  void TearDown() override { set_run_outlets(nullptr); }

  // Returns the bars of a sham, with repeats left out.
  std::vector<float> bars_of_sham(const std::string& study, double skill) {
    RunRequest request{.protocol = "therapy",
                       .settings = {"blocks=1", "attempts=10", "catch_trials=8"},
                       .source = few_electrodes_source(),
                       .device = "sim",
                       .name = {scratch_path(study), "A", "1"},
                       .is_real_time = false};
    request.source_options.person.skill = skill;
    request.sham_rate = 0.7;
    feedback_.clear();
    LiveRun run(prepare_run(request));
    EXPECT_TRUE(run.wait(600));
    EXPECT_GT(std::ranges::count(read_whole_log(run.plan().files), kOwnFindingNote, &Note::what),
              0);
    std::vector<float> bars;
    for (const std::vector<float>& values : feedback_) {
      if (!std::isnan(values[8]) && (bars.empty() || bars.back() != values[8]))
        bars.push_back(values[8]);
    }
    return bars;
  }

  static constexpr double kEpochS = 1000;
  Rig* rig_ = nullptr;
  std::vector<std::string> texts_;
  std::vector<double> stamps_s_;
  std::vector<std::vector<float>> feedback_;
};

TEST_F(Outlets, TellOfAWalkAndStampEachCueWithItsSamplesTime) {
  Rig rig;
  rig_ = &rig;
  rig.amplifier.block_samples = 16;
  ASSERT_LT(rig.advance_until([&] { return rig.walks(); }), 4);
  rig.advance(0.5);
  const std::vector<float> last = feedback_.back();
  EXPECT_NEAR(last[0], rig.state().progress.scene.bars[1], 1e-6);
  EXPECT_NEAR(last[2], 0.3, 1e-6);
  EXPECT_EQ(last[3], 1);
  EXPECT_EQ(last[4], 1);
  EXPECT_NEAR(last[8], rig.state().progress.move_probability, 1e-6);
  EXPECT_TRUE(std::isnan(last[9]));
  rig.step(input::Alarm{});
  rig.end();
  EXPECT_THAT(texts_, ::testing::IsSupersetOf({"run long-walk", "classes rest,move", "armed",
                                               "command START", "device WALKING",
                                               "fault emergency_stop", "command STOP"}));
  EXPECT_EQ(texts_.back(), "end run");
  size_t n_cues = 0;
  for (const Event& event : rig.run().recorder().events()) {
    if (event.duration_s == 0) continue;
    const size_t place = std::ranges::find(texts_, event.label) - texts_.begin();
    EXPECT_NEAR(stamps_s_.at(place), kEpochS + event.onset_s, 0.005) << event.label;
    EXPECT_THAT(texts_, ::testing::Contains("end " + event.label));
    ++n_cues;
  }
  EXPECT_GT(n_cues, 0U);
}

TEST_F(Outlets, GiveNothingOfAShamsOwnDecoderAway) {
  const std::vector<float> skilled = bars_of_sham("outlets-skilled", 1);
  EXPECT_GT(skilled.size(), 10U);
  EXPECT_EQ(bars_of_sham("outlets-unskilled", 0), skilled);
  for (const char* word : {"sealed", "sham", "yoke", "finding"})
    EXPECT_THAT(texts_, ::testing::Each(::testing::Not(::testing::HasSubstr(word))));
}

}  // namespace
}  // namespace ambula::test
