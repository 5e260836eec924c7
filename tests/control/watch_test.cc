#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "ambula/control/arrival_watch.h"
#include "ambula/control/signal_watch.h"
#include "ambula/core/random.h"
#include "support/support.h"

namespace ambula {
namespace {

// Blocks of 1/32 s, each taken in at the time that `arrival_s` gives for its end.
FaultSet faults_of(double length_s, const std::function<double(double)>& arrival_s,
                   double max_silence_s = 0.25, bool had_to_wait = true) {
  ArrivalWatch watch(max_silence_s);
  FaultSet found;
  double now_s = 0;
  for (int block = 1; block <= 32 * length_s; ++block) {
    now_s = std::max(now_s, arrival_s(block / 32.0));
    found |= watch.arrive(now_s, block / 32.0, had_to_wait);
  }
  EXPECT_TRUE(watch.has_settled() || found.any());
  return found;
}

TEST(ArrivalWatch, AcceptsJitterDriftBurstsAndASendersFirstBuffer) {
  Random random(1);
  for (const double drift : {0.998, 1.0, 1.002})
    EXPECT_FALSE(
        faults_of(3600, [&](double t) { return drift * t + random.uniform(0, 0.15); }).any())
        << drift;
  EXPECT_FALSE(faults_of(600, [](double t) { return std::ceil(2 * t) / 2; }, 0.7).any());
  EXPECT_FALSE(faults_of(60, [](double t) { return t - 5.1; }).any());
}

TEST(ArrivalWatch, FindsAStallAndEveryKindOfBacklog) {
  EXPECT_TRUE(
      faults_of(9, [](double t) { return t > 5 ? std::max(t, 5.27) : t; }).has(Fault::kNoSamples));
  EXPECT_EQ(faults_of(9, [](double t) { return t > 5 ? 5 + 1.2 * (t - 5) : t; }), Fault::kBacklog);
  EXPECT_EQ(faults_of(9, [](double t) { return t > 5 ? std::max(t - 1, 5.0) : t; }),
            Fault::kBacklog);
  EXPECT_EQ(faults_of(30, [](double t) { return t / 2; }), Fault::kBacklog);
  EXPECT_EQ(faults_of(90, [](double t) { return 1.008 * t; }), Fault::kBacklog);
  // As slow as drift, and yet samples are always queued.
  EXPECT_EQ(faults_of(150, [](double t) { return 1.002 * t; }, 0.25, false), Fault::kBacklog);
  EXPECT_EQ(ArrivalWatch(0.25).faults(6), Fault::kNoSamples);
}

TEST(ArrivalWatch, IsContentAgainASecondAfterAStall) {
  ArrivalWatch watch(0.25);
  for (int block = 0; block < 200; ++block) {
    const double now_s = block / 32.0 + (block >= 100 ? 3 : 0);
    EXPECT_EQ(watch.arrive(now_s, block / 32.0, true).any(), block >= 100 && block <= 132) << block;
  }
}

using Frames = std::vector<std::array<float, 3>>;

// The first fault in a minute of noise at 100 Hz, in whole microvolts as from a coarse converter.
std::optional<std::pair<size_t, Fault>> first_fault(const std::function<void(Frames&)>& damage,
                                                    bool is_strict = true) {
  Random random(1);
  Frames frames(6000);
  for (auto& frame : frames)
    std::ranges::generate(frame, [&] { return 20'000 + std::round(2 * random.normal()); });
  damage(frames);
  SignalWatch watch(std::vector(3, Channel{.sampling_rate_hz = 100, .rail_high = 1e5}),
                    std::vector(3, is_strict));
  for (size_t s = 0; s < frames.size(); ++s) {
    if (const auto found = watch.push(frames[s])) return std::pair(s, found->fault);
  }
  return {};
}

TEST(CapWatch, BearsABadElectrodeAndNotADeadAmplifier) {
  CapWatch watch(std::vector(2, Channel{.sampling_rate_hz = 100}));
  for (int s = 0; s < 200; ++s)
    EXPECT_EQ(watch.push(std::array{NAN, s < 100 ? s + 1.0F : INFINITY}).any(), s > 111) << s;
}

TEST(SignalWatch, NamesEachKindOfBadSignal) {
  const auto at = [](size_t sample, Fault fault) {
    return std::optional(std::pair(sample, fault));
  };
  EXPECT_FALSE(first_fault([](Frames&) {}));
  EXPECT_EQ(first_fault([](Frames& f) { f[500][1] = NAN; }), at(500, Fault::kNotFinite));
  EXPECT_EQ(first_fault([](Frames& f) { f[500][1] = 1e5; }, false), at(500, Fault::kRailed));
  EXPECT_EQ(first_fault([](Frames& f) { f[500][1] = 0; }), at(500, Fault::kRailed));
  const auto flatten = [](Frames& f) {
    for (size_t s = 500; s < 600; ++s) f[s][2] = 20'050 + 0.05F * (s % 2);
  };
  EXPECT_EQ(first_fault(flatten), at(525, Fault::kFlat));
  EXPECT_FALSE(first_fault(flatten, false));
  for (const size_t lag : {2, 32, 300}) {
    const auto found = first_fault([&](Frames& f) {
      for (size_t s = 500; s < 900; ++s) f[s] = f[s - lag];
    });
    ASSERT_TRUE(found);
    EXPECT_EQ(found->second, Fault::kRepeated);
    EXPECT_NEAR(found->first, 525, 5);
  }
}

SignalWatch lenient_watch(size_t n_channels, double rate_hz) {
  return {std::vector(n_channels, Channel{.sampling_rate_hz = rate_hz}),
          std::vector(n_channels, false)};
}

// Plays the seed's noise on eight channels. Returns the share of the frames that count as repeated.
double repeated_share(SignalWatch& watch, Random& random, double n_frames) {
  size_t n_repeated = 0;
  std::array<float, 8> frame{};
  for (size_t s = 0; s < n_frames; ++s) {
    std::ranges::generate(frame, [&] { return random.uniform(-50, 50); });
    n_repeated += watch.push(frame) ? 1 : 0;
  }
  return n_repeated / std::ceil(n_frames);
}

TEST(SignalWatch, FindsARepeatOfUpToTenMinutesWithinAFifthOfASecondAndKeepsToIt) {
  for (const double rate_hz : {125.0, 218.0, 1000.0}) {
    for (const double length_s : {0.1, 4.5, 7.0, 61.3, 600.0}) {
      SCOPED_TRACE(::testing::Message() << length_s << " s at " << rate_hz << " Hz");
      SignalWatch watch = lenient_watch(8, rate_hz);
      Random before(1);
      Random first(2);
      Random again(2);
      EXPECT_EQ(repeated_share(watch, before, length_s * rate_hz / 2), 0);
      EXPECT_EQ(repeated_share(watch, first, length_s * rate_hz), 0);
      const double n_unnoticed = std::min(length_s - 0.02, 0.2) * rate_hz;
      repeated_share(watch, again, n_unnoticed);
      EXPECT_EQ(repeated_share(watch, again, length_s * rate_hz - n_unnoticed - 1), 1);
      repeated_share(watch, before, 0.01 * rate_hz);
      EXPECT_EQ(repeated_share(watch, before, rate_hz), 0);
    }
  }
}

TEST(SignalWatch, RemembersAcrossABreakButNotIntoAnotherStream) {
  SignalWatch watch = lenient_watch(8, 250);
  const auto play = [&] {
    Random random(1);
    return repeated_share(watch, random, 2500);
  };
  play();
  watch.resume();
  EXPECT_GT(play(), 0.98);
  watch.reset();
  EXPECT_EQ(play(), 0);
}

// The noise is about one step of the converter, so single frames recur all the time.
TEST(SignalWatch, FindsNoRepeatInAnHourOfOneCoarseChannelButFindsItsLoop) {
  for (const size_t n_channels : {1, 16}) {
    SignalWatch watch = lenient_watch(n_channels, 250);
    std::vector<float> frame(n_channels);  // The other channels are dead.
    const auto repeats = [&](uint64_t seed, double length_s) {
      Random random(seed);
      bool has_repeated = false;
      for (size_t s = 0; s < 250 * length_s; ++s) {
        frame[0] = std::round(0.7 * random.normal());
        has_repeated |= watch.push(frame).value_or(SignalFault{}).fault == Fault::kRepeated;
      }
      return has_repeated;
    };
    EXPECT_FALSE(repeats(1, 3300));
    EXPECT_FALSE(repeats(2, 300));
    EXPECT_TRUE(repeats(2, 1));
  }
}

TEST(SignalWatch, DoesNotAllocate) {
  SignalWatch watch = lenient_watch(8, 250);
  Random random(1);
  const std::function<void()> work = [&] {
    repeated_share(watch, random, 300'000);
    watch.reset();
  };
  EXPECT_EQ(test::count_allocations(work), 0);
}

}  // namespace
}  // namespace ambula
