#include "ambula/source/stamped_samples.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

#include "ambula/core/random.h"

namespace ambula {
namespace {

constexpr double kRateHz = 500;
constexpr size_t kChunk = 10;

struct Loss {
  double time_s;
  size_t n_lost;
  float next_sample;
};

// An app that stamps each chunk as it arrives. Each sample's value is its number, and `delay_s`
// gives a chunk's delay, or NaN if it is lost. Chunks arrive in order.
std::vector<Loss> losses_of(const std::function<double(size_t)>& delay_s, double counter_step = 0,
                            double counter_modulus = HUGE_VAL) {
  LossFinder finder(kRateHz, 0.1);
  std::vector<Loss> losses;
  double now_s = 0;
  size_t n_held = 0;
  const auto take_until = [&](double end_s) {
    for (Arrival arrival; now_s + finder.wait_s(now_s) <= end_s;) {
      now_s += finder.wait_s(now_s);
      if (!finder.take(arrival, now_s + 1e-9)) break;
      n_held -= arrival.block.samples.size();
      if (arrival.n_lost > 0) losses.push_back({now_s, arrival.n_lost, arrival.block.samples[0]});
    }
    now_s = end_s;
  };
  for (size_t chunk = 0; chunk < 3000; ++chunk) {
    const double delay = delay_s(chunk);
    if (std::isnan(delay)) continue;
    take_until(std::max(now_s, (chunk + 1) * kChunk / kRateHz + delay));
    for (size_t s = 0; s < kChunk; ++s, ++n_held) {
      const std::array frame{static_cast<float>(chunk * kChunk + s)};
      std::optional<double> counter;
      if (counter_step > 0) counter = std::fmod(counter_step * frame[0], counter_modulus);
      finder.push(frame, now_s - (kChunk - 1 - s) / kRateHz, now_s, counter);
    }
  }
  take_until(now_s + 1);
  EXPECT_EQ(n_held, 0);
  return losses;
}

TEST(LossFinder, LateChunksJitterAndDriftAreNoLoss) {
  for (const double late_s : {0.11, 0.13, 0.2, 0.9})
    EXPECT_TRUE(losses_of([&](size_t chunk) { return chunk % 100 == 50 ? late_s : 0; }).empty())
        << late_s;
  Random random(1);
  EXPECT_TRUE(losses_of([&](size_t) { return random.uniform(0, 0.08); }).empty());
  for (const double drift : {-0.002, 0.002})
    EXPECT_TRUE(
        losses_of([&](size_t chunk) { return 1 + drift * chunk * kChunk / kRateHz; }).empty());
}

TEST(LossFinder, ALossIsFoundInItsPlaceWithin40Milliseconds) {
  // The second comes just after a late chunk, which must not excuse it.
  for (const size_t late : {0, 980}) {
    const auto losses = losses_of([&](size_t chunk) {
      return chunk >= 1000 && chunk < 1006 ? NAN : chunk == late ? 0.13 : 0;
    });
    ASSERT_EQ(losses.size(), 1);
    EXPECT_NEAR(losses[0].n_lost, 60, 1);
    EXPECT_EQ(losses[0].next_sample, 10060);
    EXPECT_LE(losses[0].time_s, 1007 * kChunk / kRateHz + 0.0401);
  }
}

TEST(LossFinder, ALossThatALateChunkHidesIsFoundAsSoon) {
  const auto losses = losses_of([](size_t chunk) {
    return chunk >= 1000 && chunk < 1008 ? NAN : chunk == 1008 ? 0.1 : 0;
  });
  ASSERT_EQ(losses.size(), 1);
  EXPECT_NEAR(losses[0].n_lost, 80, 3);
  EXPECT_LE(losses[0].time_s, 1009 * kChunk / kRateHz + 0.1 + 0.0401);
}

TEST(LossFinder, ALossIsFoundAmongSamplesThatAreStampedOneByOneInBursts) {
  LossFinder finder(kRateHz, 0.1);
  Arrival arrival;
  size_t n_lost = 0;
  for (size_t burst = 0; burst < 30; ++burst) {
    const double now_s = 0.05 * burst;
    for (size_t s = 0; s < 25 && (burst < 20 || burst >= 23); ++s)
      finder.push(std::array{0.0F}, now_s, now_s);
    while (finder.take(arrival, now_s + 0.045)) n_lost += arrival.n_lost;
  }
  EXPECT_NEAR(n_lost, 75, 2);
}

TEST(LossFinder, ACounterFindsEvenOneChunkAtOnceAndMayWrap) {
  const auto delay_s = [](size_t chunk) { return chunk == 1000 ? NAN : chunk == 2000 ? 0.2 : 0; };
  for (const auto& [step, modulus] : {std::pair{1.0, HUGE_VAL}, {1, 256}, {2, 256}}) {
    const auto losses = losses_of(delay_s, step, modulus);
    ASSERT_EQ(losses.size(), 1) << step << " " << modulus;
    EXPECT_EQ(losses[0].n_lost, kChunk);
    EXPECT_DOUBLE_EQ(losses[0].time_s, 1002 * kChunk / kRateHz);
  }
}

TEST(LossFinder, ACounterFindsALossAcrossItsWrapAndOneSoonAfterAnother) {
  // Chunk 1049 holds the samples 10490 to 10499, and 10496 is a multiple of 256.
  const auto delay_s = [](size_t chunk) { return chunk == 1049 || chunk == 1051 ? NAN : 0; };
  for (const double step : {1, 2}) {
    const auto losses = losses_of(delay_s, step, 256);
    ASSERT_EQ(losses.size(), 2) << step;
    EXPECT_EQ(losses[0].n_lost + losses[1].n_lost, 2 * kChunk);
    EXPECT_EQ(losses[0].next_sample, 10500);
  }
}

TEST(StreamClock, OtherClocksAreFollowedAndStillShowStaleSamples) {
  constexpr double kUptimeS = 5000;
  for (const double first_stamp_s : {kUptimeS, 0.0, 1.8e9}) {
    StreamClock clock;
    for (int block = 0; block < 3200; ++block) {
      const double t = block / 32.0;
      ASSERT_NEAR(clock.to_local_s(first_stamp_s + t, kUptimeS + t), kUptimeS + t, 1e-5);
    }
    EXPECT_EQ(clock.offset_s() == 0, first_stamp_s == kUptimeS);
    const double now_s = kUptimeS + 100;
    for (const double stamp_s : {first_stamp_s + 99.5, now_s - 0.5})
      EXPECT_NEAR(clock.marker_to_local_s(stamp_s, now_s).value(), now_s - 0.5, 1e-5);
    EXPECT_EQ(clock.marker_to_local_s(7e5, now_s), std::nullopt);
    EXPECT_NEAR(now_s - clock.to_local_s(first_stamp_s + 20, now_s), 80, 1e-3);
  }
}

TEST(StreamClock, AStreamThatIsSecondsOldFromTheStartStaysOld) {
  EXPECT_EQ(StreamClock().to_local_s(5000, 5090), 5000);
}

}  // namespace
}  // namespace ambula
