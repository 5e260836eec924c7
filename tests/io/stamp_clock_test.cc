#include "ambula/io/stamp_clock.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace ambula {
namespace {

// The stamps are those of an amplifier whose packets each arrive up to `jitter_s` late.
struct Link {
  double rate_hz = 250;
  size_t packet_samples = 1;
  double jitter_s = 0;
  bool dates_back = true;  // If false, every sample of a packet has its time of arrival.
  size_t loss_period_packets = 0;
  double loss_s = 0;
  size_t n_packets = 1000;

  std::vector<double> stamps_s(unsigned seed) const {
    std::mt19937 random(seed);
    std::vector<double> stamps;
    double lost_s = 0;
    for (size_t packet = 0; packet < n_packets; ++packet) {
      if (loss_period_packets > 0 && packet > 0 && packet % loss_period_packets == 0)
        lost_s += loss_s;
      const double late_s = jitter_s * std::pow(std::generate_canonical<double, 32>(random), 3);
      for (size_t s = 0; s < packet_samples; ++s) {
        const size_t stamped = packet * packet_samples + (dates_back ? s : packet_samples);
        stamps.push_back(5000 + stamped / rate_hz + lost_s + late_s);
      }
    }
    return stamps;
  }
};

StampClock clock_of(const std::vector<double>& stamps_s) {
  return {stamps_s, usual_period(stamps_s, 0, 1)};
}

std::vector<Segment> segments_of(const StampClock& clock) {
  std::vector<std::string> warnings;
  return clock.segments(clock.round_rate_hz(), false, warnings);
}

TEST(StampClock, JitterIsNoGapAndSetsNoRate) {
  unsigned seed = 0;
  for (const double rate_hz : {125, 256, 500, 2048}) {
    for (const size_t packet_samples : {1, 12, 64}) {
      for (const bool dates_back : {true, false}) {
        const Link link{rate_hz, packet_samples, 0.03, dates_back, 0, 0, 20'000 / packet_samples};
        const StampClock clock = clock_of(link.stamps_s(++seed));
        EXPECT_EQ(clock.round_rate_hz(), rate_hz) << seed;
        EXPECT_EQ(segments_of(clock).size(), 1) << seed;
      }
    }
  }
}

TEST(StampClock, FindsEveryLossThatExceedsTheJitter) {
  unsigned seed = 0;
  for (const auto& [jitter_s, loss_s] :
       {std::pair(0.0, 0.004), {0.0, 5.0}, {0.02, 0.1}, {0.006, 3.0}}) {
    for (const size_t period : {25, 100, 400}) {
      const Link link{250, 10, jitter_s, true, period, loss_s};
      const StampClock clock = clock_of(link.stamps_s(++seed));
      EXPECT_EQ(clock.round_rate_hz(), 250) << seed;
      const std::vector<Segment> segments = segments_of(clock);
      ASSERT_EQ(segments.size(), 999 / period + 1) << seed;
      EXPECT_EQ(segments[0].n_samples, 10 * period) << seed;
      EXPECT_NEAR(segments[1].onset_s, period / 25.0 + loss_s, jitter_s + 1e-6) << seed;
    }
  }
}

TEST(StampClock, ABacklogThatIsWorkedOffIsNoGap) {
  std::vector<double> stamps_s = Link{.n_packets = 20'000}.stamps_s(0);
  for (size_t s = 5000; s < 6000; ++s) stamps_s[s] = stamps_s[6000];
  EXPECT_EQ(segments_of(clock_of(stamps_s)).size(), 1);
  EXPECT_EQ(clock_of(stamps_s).round_rate_hz(), 250);
}

TEST(StampClock, TheStepsInsideBurstsSetNoRate) {
  for (const size_t burst : {8, 50, 120}) {
    for (const double step_s : {2e-5, 1e-3}) {
      std::vector<double> stamps_s(15'000);
      for (size_t s = 0; s < stamps_s.size(); ++s)
        stamps_s[s] = 100 + (s - s % burst) / 250.0 + s % burst * step_s;
      EXPECT_EQ(clock_of(stamps_s).round_rate_hz(), 250) << burst << " " << step_s;
      EXPECT_EQ(segments_of(clock_of(stamps_s)).size(), 1) << burst << " " << step_s;
    }
  }
}

TEST(StampClock, TimeMayStartAgainInEachTrial) {
  for (const size_t length : {250, 750, 1000}) {
    std::vector<double> stamps_s(12 * length);
    for (size_t s = 0; s < stamps_s.size(); ++s) stamps_s[s] = s % length / 250.0;
    EXPECT_EQ(clock_of(stamps_s).round_rate_hz(), 250) << length;
    EXPECT_EQ(segments_of(clock_of(stamps_s)).size(), 12) << length;
  }
}

TEST(StampClock, AFirstPacketMayLackItsStamps) {
  std::vector<double> stamps_s = Link{}.stamps_s(0);
  std::fill_n(stamps_s.begin(), 12, 0);
  EXPECT_EQ(segments_of(clock_of(stamps_s)), (std::vector<Segment>{{0, 1000}}));
}

TEST(StampClock, OneWildStampCostsNothing) {
  for (const size_t place : {0, 1, 500, 998, 999}) {
    for (const double wild_s : {0.0, 4990.0, 1e9, 1e300, double{NAN}}) {
      std::vector<double> stamps_s = Link{}.stamps_s(0);
      stamps_s[place] = wild_s;
      const StampClock clock = clock_of(stamps_s);
      const std::vector<Segment> segments = segments_of(clock);
      EXPECT_EQ(clock.round_rate_hz(), 250);
      ASSERT_EQ(segments, (std::vector<Segment>{{0, 1000}})) << place << " " << wild_s;
      EXPECT_NEAR(clock.time_s(5003, segments, 250), 3, 1e-6);
    }
  }
}

TEST(StampClock, AStampLeadsToItsOwnSampleAcrossGapsAndResets) {
  std::vector<double> stamps_s = Link{250, 1, 0.002, true, 300, 0.5}.stamps_s(1);
  for (size_t s = 700; s < stamps_s.size(); ++s) stamps_s[s] -= 4000;
  const StampClock clock = clock_of(stamps_s);
  const std::vector<Segment> segments = segments_of(clock);
  ASSERT_EQ(segments.size(), 5);
  size_t sample = 0;
  for (const Segment& segment : segments) {
    for (size_t s = 0; s < segment.n_samples; ++s)
      ASSERT_NEAR(clock.time_s(stamps_s[sample++], segments, 250), segment.onset_s + s / 250.0,
                  1e-9);
  }
}

}  // namespace
}  // namespace ambula
