#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "ambula/core/random.h"
#include "ambula/plausibility/electrode_watch.h"
#include "ambula/plausibility/scalp.h"
#include "ambula/plausibility/stand_in.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::ElementsAre;
using ::testing::StartsWith;

constexpr size_t kChannels = 12;
using Frame = std::array<float, kChannels>;
using Damage = std::function<void(double time_s, Frame& frame)>;

// Electrodes in a row, each near one source of a falling spectrum, and far from the reference.
class Head {
 public:
  Head(uint64_t seed, double rate_hz) : random_(seed), rate_hz_(rate_hz) {}

  std::vector<Channel> channels() const {
    std::vector<Channel> channels(kChannels, {.sampling_rate_hz = rate_hz_});
    for (size_t c = 0; c < kChannels; ++c) channels[c].name = "E" + std::to_string(c);
    return channels;
  }

  void play(double duration_s, const Damage& damage,
            const std::function<void(double time_s, Frame& frame)>& take) {
    const double pole = std::exp(-2 * std::numbers::pi * 3 / rate_hz_);
    for (size_t s = 0; s < duration_s * rate_hz_; ++s) {
      for (double& source : sources_)
        source = pole * source + 8 * std::sqrt(1 - pole * pole) * random_.normal();
      Frame frame{};
      for (size_t c = 0; c < kChannels; ++c) {
        for (size_t k = 0; k < kChannels; ++k)
          frame[c] += sources_[k] * std::exp(-std::abs(1.0 * c - k) / 2);
      }
      if (damage) damage(s / rate_hz_, frame);
      take(s / rate_hz_, frame);
    }
  }

 private:
  Random random_;
  double rate_hz_;
  std::array<double, kChannels> sources_{};
};

SignalProfile calibrate(double rate_hz = 128) {
  Head head(1, rate_hz);
  BandMeter meter(head.channels(), eeg_channels(head.channels()), 16);
  std::vector<Measurement> windows;
  head.play(80, {}, [&](double, const Frame& frame) {
    if (meter.push(frame) && meter.n_hops() % 16 == 0)
      meter.measure(16, windows.emplace_back(kChannels));
  });
  return fit_profile(windows);
}

const SignalProfile& profile() {
  static const SignalProfile fitted = calibrate();
  return fitted;
}

struct Outcome {
  std::optional<double> first_doubt_s;
  std::optional<double> first_fault_s;
  double last_doubt_s = 0;
  Doubt fault;
};

Outcome judge(const Damage& damage, const SignalProfile& known = profile(), double rate_hz = 128) {
  Head head(2, rate_hz);
  PlausibilityGuard guard(known, head.channels(), eeg_channels(head.channels()));
  Outcome outcome;
  head.play(30, damage, [&](double time_s, const Frame& frame) {
    if (!guard.push(frame) || !guard.verdict().doubt) return;
    outcome.first_doubt_s = outcome.first_doubt_s.value_or(time_s);
    outcome.last_doubt_s = time_s;
    if (!guard.verdict().is_fault || outcome.first_fault_s) return;
    outcome.first_fault_s = time_s;
    outcome.fault = *guard.verdict().doubt;
  });
  return outcome;
}

Damage gain(float factor, double from_s, double to_s = HUGE_VAL) {
  return [=](double time_s, Frame& frame) {
    for (float& sample : frame) sample *= time_s >= from_s && time_s < to_s ? factor : 1;
  };
}

Damage open(const std::vector<size_t>& channels, double from_s) {
  return [=, random = Random(3)](double time_s, Frame& frame) mutable {
    for (const size_t c : channels) frame[c] = time_s < from_s ? frame[c] : 8 * random.normal();
  };
}

TEST(BandMeter, GivesASineItsPowerInTheBandsThatHoldIt) {
  for (const double rate_hz : {125.0, 500.0, 2048.0}) {
    const std::vector<Channel> channels{{.sampling_rate_hz = rate_hz}};
    BandMeter meter(channels, {0}, 16);
    for (size_t s = 0; s < 4 * rate_hz; ++s) {
      const double angle = 2 * std::numbers::pi * s / rate_hz;
      const auto sample =
          static_cast<float>(30'000 + 10 * std::sin(24 * angle) + 500 * std::sin(50 * angle));
      meter.push({&sample, 1});
    }
    Measurement found(1);
    meter.measure(16, found);
    EXPECT_NEAR(found.covariances[kWideBand](0, 0), 50, 2) << rate_hz;
    EXPECT_NEAR(found.covariances[kHighBand](0, 0), 50, 2) << rate_hz;
    EXPECT_LT(found.covariances[kLowBand](0, 0), 0.1) << rate_hz;
  }
}

TEST(PlausibilityGuard, LeavesTheSamePersonAloneAtAnyRate) {
  for (const double rate_hz : {100.0, 128.0, 1000.0})
    EXPECT_EQ(judge({}, profile(), rate_hz).first_doubt_s, std::nullopt) << rate_hz;
}

TEST(PlausibilityGuard, ACapThatComesOffIsAFaultWithinASecondAndAQuarter) {
  const std::vector<size_t> all{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
  for (const SignalProfile& known : {profile(), SignalProfile()}) {
    const Outcome outcome = judge(open(all, 10), known);
    EXPECT_NEAR(outcome.first_doubt_s.value(), 10.4, 0.4);
    EXPECT_LT(outcome.first_fault_s.value(), 11.25);
    EXPECT_EQ(outcome.fault.rule().fault, Fault::kNotEeg);
  }
}

TEST(PlausibilityGuard, NamesTheOpenElectrode) {
  for (const size_t c : {0, 5, 11})
    EXPECT_EQ(judge(open({c}, 10)).fault, (Doubt{DoubtKind::kOpenChannel, c}));
}

TEST(PlausibilityGuard, AJoltBlocksButIsNoFault) {
  const Outcome outcome = judge(gain(30, 10, 11));
  EXPECT_NEAR(outcome.first_doubt_s.value(), 10.2, 0.2);
  EXPECT_LT(outcome.last_doubt_s, 14);
  EXPECT_EQ(outcome.first_fault_s, std::nullopt);
}

TEST(PlausibilityGuard, AFaultEndsOnlyAfterSecondsOfSoundSignal) {
  const Outcome outcome = judge(gain(0.5, 10, 20));
  EXPECT_EQ(outcome.fault.kind, DoubtKind::kWeak);
  EXPECT_NEAR(outcome.last_doubt_s, 23.5, 1);
}

TEST(PlausibilityGuard, ASlowFadeIsNotTakenForTheUsual) {
  const Outcome outcome = judge([](double time_s, Frame& frame) {
    for (float& sample : frame) sample *= std::pow(0.4, time_s / 25);
  });
  EXPECT_EQ(outcome.fault.kind, DoubtKind::kWeak);
}

// Returns when the first fault came, in a minute.
std::optional<double> fault_when_watching_s(const Damage& damage, double forgets_at_s = -1) {
  Head head(2, 128);
  PlausibilityGuard guard(profile(), head.channels(), eeg_channels(head.channels()));
  guard.watch_for_falls();
  guard.accept_higher_gain();
  std::optional<double> fault_s;
  head.play(60, damage, [&](double time_s, const Frame& frame) {
    if (time_s == forgets_at_s) guard.forget_levels();
    if (guard.push(frame) && guard.verdict().is_fault) fault_s = fault_s.value_or(time_s);
  });
  return fault_s;
}

TEST(PlausibilityGuard, AFallFromALoudSignalIsAFaultOnlyForADecoderThatWouldNoticeIt) {
  for (const float factor : {1.5F, 2.0F}) {
    for (const double fall_s : {17.0, 45.0}) {
      EXPECT_NEAR(fault_when_watching_s(gain(factor, 0, fall_s)).value_or(0), fall_s + 4, 1.5)
          << factor;
    }
    EXPECT_EQ(judge(gain(factor, 0, 20)).first_doubt_s, std::nullopt) << factor;
  }
}

TEST(PlausibilityGuard, WatchingForFallsLeavesSoundChangesAlone) {
  EXPECT_EQ(fault_when_watching_s({}), std::nullopt);
  EXPECT_EQ(fault_when_watching_s(gain(2, 30, 40)), std::nullopt);    // A restless stretch.
  EXPECT_EQ(fault_when_watching_s(gain(2, 0, 40), 40), std::nullopt);  // The end of a walk.
  EXPECT_EQ(fault_when_watching_s(gain(6, 0)), std::nullopt);          // An accepted gain.
  const Damage drowsy = [](double time_s, Frame& frame) {
    for (size_t c = 0; c < kChannels && time_s < 40; ++c)
      frame[c] += 2.5 * std::sin(2 * std::numbers::pi * (5 + 0.3 * c) * time_s);
  };
  EXPECT_EQ(fault_when_watching_s(drowsy), std::nullopt);  // Only the low band falls.
}

TEST(PlausibilityGuard, AMeanCovarianceAloneCatchesHalfTheGain) {
  const SignalProfile bare =
      profile_from_covariance(profile().covariances[kWideBand], profile().shrinkage);
  EXPECT_EQ(judge({}, bare).first_doubt_s, std::nullopt);
  EXPECT_EQ(judge(gain(0.5, 10), bare).fault.kind, DoubtKind::kWeak);
}

TEST(PlausibilityGuard, DoesNotAllocate) {
  Head head(2, 128);
  PlausibilityGuard guard(profile(), head.channels(), eeg_channels(head.channels()));
  guard.watch_for_falls();
  size_t n_allocations = 0;
  head.play(8, {}, [&](double, const Frame& frame) {
    const std::function<void()> work = [&] { guard.push(frame); };
    n_allocations += count_allocations(work);
  });
  EXPECT_EQ(n_allocations, 0);
}

TEST(SignalProfile, IsStoredWhole) {
  Tensors first;
  Tensors second;
  save_profile(profile(), "p.", first);
  save_profile(load_profile(first, "p.", kChannels), "p.", second);
  EXPECT_EQ(first, second);
  EXPECT_TRUE(refuses([&] { load_profile(first, "p.", kChannels + 1); }, {"p."}));
}

TEST(StandIn, RestoresTheCalibrationsCovarianceInEveryBand) {
  Head head(2, 250);
  const std::vector<size_t> picks = eeg_channels(head.channels());
  StandIn stand_in(profile(), picks, std::vector<size_t>{4, 5}, 250);
  BandMeter meter(head.channels(), picks, 1000);
  head.play(100, open({4, 5}, 0), [&](double, Frame& frame) {
    stand_in.apply(frame);
    meter.push(frame);
  });
  Measurement found(kChannels);
  meter.measure(1000, found);
  for (size_t band = 0; band < kMeterBandsHz.size(); ++band) {
    for (const size_t c : {3, 4, 5}) {
      EXPECT_NEAR(difference_variance(found.covariances[band], c, c + 1) /
                      difference_variance(profile().covariances[band], c, c + 1),
                  1, 0.2);
    }
  }
}

TEST(ElectrodeWatch, NamesAnElectrodeThatDiesOnce) {
  Head head(2, 128);
  ElectrodeWatch watch(head.channels());
  std::vector<std::string> news;
  head.play(40, open({7}, 20), [&](double time_s, const Frame& frame) {
    const auto sentence = watch.push(frame);
    if (!sentence) return;
    EXPECT_NEAR(time_s, 26, 6);
    news.push_back(*sentence);
  });
  EXPECT_THAT(news, ElementsAre(StartsWith("E7 is dead")));
}

}  // namespace
}  // namespace ambula::test
