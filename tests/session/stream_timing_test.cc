#include "ambula/session/stream_timing.h"

#include <gmock/gmock.h>

#include "ambula/core/random.h"

namespace ambula {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

struct Stream {
  double true_rate_hz = 500;
  size_t block_samples = 10;
  double jitter_s = 0.01;
  double age_s = 0;
  size_t lost_block = 0;  // 0 is none.
  uint64_t seed = 0;
};

// Ten seconds of a stream that states 500 Hz.
StreamTiming timing_of(const Stream& stream) {
  Random random(stream.seed);
  std::vector<TimedArrival> arrivals;
  Arrival arrival{.block = {1, std::vector<float>(stream.block_samples)}, .age_s = stream.age_s};
  for (size_t block = 1; block * stream.block_samples <= 5000; ++block) {
    if (block == stream.lost_block) continue;
    arrival.n_lost = block > 1 && block == stream.lost_block + 1 ? stream.block_samples : 0;
    const double time_s =
        block * stream.block_samples / stream.true_rate_hz + random.uniform(0, stream.jitter_s);
    arrivals.emplace_back(std::max(time_s, arrivals.empty() ? 0 : arrivals.back().time_s), arrival);
  }
  return judge_timing(arrivals, {.sampling_rate_hz = 500}).value();
}

TEST(StreamTiming, JitterAndADriftThatARunAcceptsAreGood) {
  for (uint64_t seed = 0; seed < 50; ++seed) {
    const StreamTiming timing = timing_of({.true_rate_hz = 501, .jitter_s = 0.1, .seed = seed});
    EXPECT_EQ(timing.verdict, Verdict::kGood) << seed;
    EXPECT_NEAR(timing.measured_rate_hz, 501, 3);
    EXPECT_NEAR(timing.jitter_s, 0.09, 0.03);
    EXPECT_EQ(timing.needed_max_silence_s, 0.25);
  }
}

TEST(StreamTiming, AWrongRateIsBadAndMeasured) {
  for (const double rate_hz : {250, 495, 512}) {
    const StreamTiming timing = timing_of({.true_rate_hz = rate_hz});
    EXPECT_EQ(timing.verdict, Verdict::kBad);
    EXPECT_NEAR(timing.measured_rate_hz, rate_hz, 0.2);
    EXPECT_THAT(timing.findings, ElementsAre(HasSubstr("500 are stated")));
  }
}

TEST(StreamTiming, BurstsAndOldSamplesGetTheirTolerance) {
  EXPECT_THAT(timing_of({.block_samples = 200}).findings,
              ElementsAre(HasSubstr("--max-silence 0.65")));
  EXPECT_EQ(timing_of({.age_s = 0.98}).needed_max_silence_s, 0.75);
  EXPECT_EQ(timing_of({.age_s = 5}).verdict, Verdict::kBad);
}

TEST(StreamTiming, ALossIsCountedAndIsNoWrongRate) {
  const StreamTiming timing = timing_of({.block_samples = 50, .lost_block = 40});
  EXPECT_EQ(timing.n_lost, 50);
  EXPECT_EQ(timing.verdict, Verdict::kFair);
  EXPECT_NEAR(timing.measured_rate_hz, 500, 0.5);
}

}  // namespace
}  // namespace ambula
