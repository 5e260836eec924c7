#include "ambula/simulation/simulated_person.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "ambula/core/electrodes.h"
#include "support/support.h"

namespace ambula {
namespace {

using test::refuses;
using Trace = std::vector<double>;
using Traces = std::vector<Trace>;  // [channel][sample]

constexpr double kRateHz = 256;

Traces record(SimulatedPerson& person, double duration_s) {
  std::vector<float> frame(person.channels().size());
  Traces traces(frame.size());
  for (size_t s = 0; s < duration_s * person.channels()[0].sampling_rate_hz; ++s) {
    person.next(frame);
    for (size_t c = 0; c < frame.size(); ++c) traces[c].push_back(frame[c]);
  }
  return traces;
}

Traces record(const PersonOptions& options, double duration_s, Imagery imagery = Imagery::kRest) {
  SimulatedPerson person(options);
  person.imagine(imagery);
  return record(person, duration_s);
}

double mean(const Trace& trace) {
  return std::accumulate(trace.begin(), trace.end(), 0.0) / trace.size();
}

// The mean density in uV^2/Hz over the whole frequencies of a band, from 1 s Hann windows.
double density(const Trace& trace, int low_hz, int high_hz, size_t rate_hz = kRateHz) {
  const double offset = mean(trace);
  Trace powers;
  Trace cosine(rate_hz);
  Trace sine(rate_hz);
  for (int hz = low_hz; hz <= high_hz; ++hz) {
    for (size_t s = 0; s < rate_hz; ++s) {
      const double angle = 2 * std::numbers::pi * s / rate_hz;
      cosine[s] = (1 - std::cos(angle)) / 2 * std::cos(hz * angle);
      sine[s] = (1 - std::cos(angle)) / 2 * std::sin(hz * angle);
    }
    for (size_t start = 0; start + rate_hz <= trace.size(); start += rate_hz) {
      double real = 0;
      double imaginary = 0;
      for (size_t s = 0; s < rate_hz; ++s) {
        real += cosine[s] * (trace[start + s] - offset);
        imaginary += sine[s] * (trace[start + s] - offset);
      }
      powers.push_back(2 * (real * real + imaginary * imaginary) / (0.375 * rate_hz * rate_hz));
    }
  }
  return mean(powers);
}

// Changes over `lag` samples, which leave out offsets and drift.
Trace changes(const Trace& trace, size_t lag) {
  Trace result;
  for (size_t s = lag; s < trace.size(); ++s) result.push_back(trace[s] - trace[s - lag]);
  return result;
}

Trace difference(Trace a, const Trace& b) {
  for (size_t s = 0; s < a.size(); ++s) a[s] -= b[s];
  return a;
}

double dot(const Trace& a, const Trace& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double rms(const Trace& trace) { return std::sqrt(dot(trace, trace) / trace.size()); }

double correlation(const Trace& first, const Trace& second) {
  const Trace a = changes(first, 16);
  const Trace b = changes(second, 16);
  return dot(a, b) / std::sqrt(dot(a, a) * dot(b, b));
}

TEST(SimulatedPerson, WearsThirtyTwoElectrodesAndFourForTheEyes) {
  const SimulatedPerson person({});
  const std::vector<Channel>& channels = person.channels();
  ASSERT_EQ(channels.size(), 36U);
  EXPECT_EQ(find_channels(channels, *channel_preset("sensorimotor27")).size(), 27U);
  for (size_t c = 0; c < channels.size(); ++c) {
    EXPECT_EQ(channels[c].kind, c < 32 ? ChannelKind::kEeg : ChannelKind::kEog);
    EXPECT_EQ(channels[c].sampling_rate_hz, kRateHz);
  }
}

TEST(SimulatedPerson, BackgroundFallsAsAPowerLawAndIsSharedByNeighbours) {
  for (uint64_t person = 1; person <= 3; ++person) {
    const Traces eeg = record({.person = person, .electrodes = {"CP1", "CP3", "FC6"}}, 60);
    const double exponent = std::log10(density(eeg[0], 3, 5) / density(eeg[0], 38, 42));
    EXPECT_NEAR(exponent, 1.4, 0.4);
    EXPECT_NEAR(rms(changes(eeg[0], 128)) / std::numbers::sqrt2, 17, 9);
    EXPECT_GT(correlation(eeg[0], eeg[1]), 0.7);
    EXPECT_LT(correlation(eeg[0], eeg[2]), 0.5);
  }
}

TEST(SimulatedPerson, AlphaPeaksAtTheBackOfTheHead) {
  const Traces eeg = record({.electrodes = {"Oz", "Fz"}}, 60);
  EXPECT_GT(density(eeg[0], 9, 11), 3 * density(eeg[0], 5, 7));
  EXPECT_GT(density(eeg[0], 9, 11), 3 * density(eeg[1], 9, 11));
}

TEST(SimulatedPerson, ImageryDampsMuAndBetaOverItsOwnArea) {
  for (uint64_t person = 1; person <= 2; ++person) {
    const PersonOptions options{.person = person, .skill = 1, .electrodes = {"C3", "Cz", "C4"}};
    const Traces rest = record(options, 20);
    for (const auto& [imagery, damped] : {std::pair{Imagery::kFeet, std::array{false, true, false}},
                                          {Imagery::kHands, {true, false, true}}}) {
      const Traces active = record(options, 20, imagery);
      for (const auto& [low_hz, high_hz] : {std::pair{9, 13}, {18, 24}}) {
        for (size_t c = 0; c < 3; ++c) {
          const double ratio =
              density(active[c], low_hz, high_hz) / density(rest[c], low_hz, high_hz);
          EXPECT_EQ(ratio < 0.62, damped[c]) << options.electrodes[c] << " has " << ratio;
        }
      }
    }
  }
}

TEST(SimulatedPerson, ReactsLateVariesByTrialAndReboundsInBeta) {
  // Twins have the same noise, so that all they differ by is the imagery.
  const PersonOptions options{.electrodes = {"Cz"}};
  SimulatedPerson active(options);
  SimulatedPerson idle(options);
  Trace effects_uv;
  double rebound = 0;
  for (int trial = 0; trial < 20; ++trial) {
    active.imagine(Imagery::kFeet);
    EXPECT_LT(rms(difference(record(active, 0.18)[0], record(idle, 0.18)[0])), 0.01);
    record(active, 2.5);  // Past the readiness potential.
    record(idle, 2.5);
    effects_uv.push_back(rms(difference(record(active, 2.5)[0], record(idle, 2.5)[0])));
    active.imagine(Imagery::kRest);
    record(active, 0.5);
    record(idle, 0.5);
    rebound += density(record(active, 1)[0], 18, 24) / density(record(idle, 1)[0], 18, 24) / 20;
    record(active, 6);
    record(idle, 6);
  }
  EXPECT_GT(std::ranges::max(effects_uv), 2 * std::ranges::min(effects_uv));
  EXPECT_GT(rebound, 1.15);
}

TEST(SimulatedPerson, WithoutSkillNothingImaginedShows) {
  SimulatedPerson busy({.skill = 0});
  SimulatedPerson idle({.skill = 0});
  for (const Imagery imagery :
       {Imagery::kFeet, Imagery::kRest, Imagery::kHands, Imagery::kFeet, Imagery::kRest}) {
    busy.imagine(imagery);
    EXPECT_TRUE(record(busy, 3) == record(idle, 3));
  }
}

TEST(SimulatedPerson, LeavingRestGivesANegativeWaveAtTheVertex) {
  const PersonOptions options{.electrodes = {"Cz", "C5"}};
  SimulatedPerson active(options);
  SimulatedPerson idle(options);
  // The mean shift of each channel around the wave's peak, in which the rhythms cancel.
  const auto shifts_uv = [&](Imagery imagery) {
    active.imagine(imagery);
    const Traces with = record(active, 4);
    const Traces without = record(idle, 4);
    Trace shifts;
    for (size_t c = 0; c < 2; ++c) {
      const Trace wave = difference(with[c], without[c]);
      shifts.push_back(mean({wave.begin() + kRateHz, wave.begin() + 1.5 * kRateHz}));
    }
    return shifts;
  };
  const Trace wave_uv = shifts_uv(Imagery::kFeet);
  EXPECT_NEAR(wave_uv[0], -9, 5);
  EXPECT_NEAR(wave_uv[1], 0, 2);
  for (const Imagery imagery : {Imagery::kFeet, Imagery::kHands, Imagery::kRest}) {
    EXPECT_NEAR(shifts_uv(imagery)[0], 0, 1);
  }
  EXPECT_NEAR(shifts_uv(Imagery::kHands)[0], -9, 5);
}

TEST(SimulatedPerson, BlinksShowAroundTheEyesAndFadeTowardsTheBack) {
  const Traces traces = record({.electrodes = {"Fp1", "Pz"}}, 600);
  const Trace vertical = changes(difference(traces[2], traces[3]), 32);
  const Trace front = changes(traces[0], 32);
  const Trace back = changes(traces[1], 32);
  const Trace below = changes(traces[3], 32);
  Traces at_blinks(3);
  for (size_t s = 0; s + 12 < vertical.size(); ++s) {
    if (vertical[s] < 100) continue;
    at_blinks[0].push_back(front[s + 6]);
    at_blinks[1].push_back(back[s + 6]);
    at_blinks[2].push_back(below[s + 6]);
    s += 64;
  }
  EXPECT_NEAR(at_blinks[0].size() / 10.0, 15, 8);  // In a minute.
  EXPECT_GT(mean(at_blinks[0]), 60);
  EXPECT_NEAR(mean(at_blinks[1]), 0, 15);
  EXPECT_LT(mean(at_blinks[2]), -20);
}

TEST(SimulatedPerson, MusclesBurstAtTheTemples) {
  SimulatedPerson person({.electrodes = {"T7", "Cz"}});
  Traces powers(2);
  for (int second = 0; second < 240; ++second) {
    const Traces eeg = record(person, 1);
    for (size_t c = 0; c < 2; ++c) powers[c].push_back(std::pow(rms(changes(eeg[c], 1)), 2));
  }
  for (Trace& power : powers) std::ranges::sort(power);
  EXPECT_GT(powers[0].back(), 4 * powers[0][200]);
  EXPECT_LT(powers[1].back(), 2 * powers[1][200]);
}

TEST(SimulatedPerson, HumsAtTheMainsFrequencyOnly) {
  for (const int mains_hz : {0, 50, 60}) {
    const Trace eeg = record({.mains_hz = 1.0 * mains_hz, .electrodes = {"Cz"}}, 20)[0];
    for (const int hz : {50, 60}) {
      EXPECT_EQ(density(eeg, hz, hz) > 4 * density(eeg, 54, 56), hz == mains_hz);
    }
  }
}

TEST(SimulatedPerson, HasOffsetsOfMillivoltsThatDrift) {
  SimulatedPerson person({});
  const Traces early = record(person, 10);
  record(person, 100);
  const Traces late = record(person, 10);
  Trace offsets_uv;
  Trace drifts_uv;
  for (size_t c = 0; c < 27; ++c) {
    offsets_uv.push_back(mean(early[c]));
    drifts_uv.push_back(mean(late[c]) - mean(early[c]));
  }
  EXPECT_NEAR(rms(offsets_uv), 5000, 2000);
  EXPECT_NEAR(rms(drifts_uv), 35, 20);
}

TEST(SimulatedPerson, GaitShakesTheCapOnlyWhileWalking) {
  const PersonOptions options{.electrodes = {"Cz"}};
  SimulatedPerson walker(options);
  SimulatedPerson stander(options);
  const auto artefact = [&] { return difference(record(walker, 10)[0], record(stander, 10)[0]); };
  walker.set_walking(true);
  const Trace walking = artefact();
  EXPECT_NEAR(rms(walking), 22, 10);
  EXPECT_GT(density(walking, 1, 3), 30 * density(walking, 8, 30));
  walker.set_walking(false);
  artefact();
  EXPECT_EQ(rms(artefact()), 0);
}

TEST(SimulatedPerson, SeedChangesTheNoiseDayTheCapAndPersonTheBrain) {
  const auto oz = [](PersonOptions options) {
    options.electrodes = {"Oz"};
    return record(options, 60)[0];
  };
  const auto alpha_hz = [](const Trace& eeg) {
    double moment = 0;
    for (int hz = 8; hz <= 12; ++hz) moment += hz * density(eeg, hz, hz);
    return moment / (5 * density(eeg, 8, 12));
  };
  const Trace usual = oz({});
  const Trace other_seed = oz({.seed = 1});
  const Trace other_day = oz({.day = 2});
  EXPECT_TRUE(usual == oz({}));
  EXPECT_NEAR(correlation(usual, other_seed), 0, 0.15);
  EXPECT_NEAR(correlation(usual, other_day), 0, 0.15);
  EXPECT_NEAR(mean(usual), mean(other_seed), 200);
  EXPECT_GT(std::abs(mean(usual) - mean(other_day)), 200);
  EXPECT_NEAR(alpha_hz(usual), alpha_hz(other_seed), 0.15);
  EXPECT_NEAR(alpha_hz(usual), alpha_hz(other_day), 0.4);
  Trace peaks_hz;
  for (uint64_t person = 1; person <= 6; ++person) {
    peaks_hz.push_back(alpha_hz(oz({.person = person})));
  }
  EXPECT_GT(std::ranges::max(peaks_hz) - std::ranges::min(peaks_hz), 0.7);
}

TEST(SimulatedPerson, AnElectrodeRecordsTheSameOnAnyCap) {
  PersonOptions dense;
  for (const std::string row : {"C", "AF", "F", "FC", "CP", "P", "PO"}) {
    for (const char* column : {"z", "1", "2", "3", "4", "5", "6"}) {
      if (electrode_position(row + column)) dense.electrodes.push_back(row + column);
    }
  }
  ASSERT_GT(dense.electrodes.size(), 40U);
  EXPECT_TRUE(record(dense, 2)[0] == record({.electrodes = {"cz."}}, 2)[0]);
}

TEST(SimulatedPerson, HasTheSameSpectrumAtEveryRate) {
  const double usual = density(record({.electrodes = {"Cz"}}, 60)[0], 14, 17);
  for (const double rate_hz : {100, 500, 4096}) {
    const Trace eeg = record({.sampling_rate_hz = rate_hz, .electrodes = {"Cz"}}, 40)[0];
    EXPECT_NEAR(density(eeg, 14, 17, rate_hz) / usual, 1, 0.35) << rate_hz;
  }
}

TEST(SimulatedPerson, DoesNotAllocate) {
  SimulatedPerson person({});
  std::vector<float> frame(person.channels().size());
  const auto work = [&] {
    person.imagine(Imagery::kFeet);
    person.set_walking(true);
    for (int s = 0; s < 10'000; ++s) person.next(frame);
  };
  EXPECT_EQ(test::count_allocations(work), 0U);
}

TEST(SimulatedPerson, RefusesBadOptions) {
  const auto making = [](const PersonOptions& options) {
    return [options] { const SimulatedPerson person(options); };
  };
  for (const double bad : {-0.1, 5000.0, std::nan("")}) {
    EXPECT_TRUE(refuses(making({.skill = bad}), {"skill", "0 to 1"}));
    EXPECT_TRUE(refuses(making({.sampling_rate_hz = bad}), {"sampling rate", "100 to 4096"}));
    EXPECT_TRUE(refuses(making({.mains_hz = bad}), {"mains", "50, 60"}));
  }
  EXPECT_TRUE(refuses(making({.electrodes = {"Cz", "Q9"}}), {"Q9", "10-10"}));
  EXPECT_TRUE(refuses(making({.electrodes = {"T7", "t3"}}), {"T7", "twice"}));
}

}  // namespace
}  // namespace ambula
