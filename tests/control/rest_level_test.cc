// The policy that follows the level of rest, on made-up scores.
#include <gtest/gtest.h>

#include <cmath>
#include <functional>

#include "ambula/control/intention.h"
#include "ambula/control/stopping.h"
#include "ambula/core/random.h"
#include "support/support.h"

namespace ambula::test {
namespace {

constexpr double kRateHz = 16;
using Course = std::function<double(double time_s)>;

const IntegratorOptions kFollowing{.kind = IntegratorKind::kLogOdds,
                                   .rate_hz = kRateHz,
                                   .alpha = std::exp(-1 / (1.1 * kRateHz)),
                                   .follows_rest = true};

Intention following() {
  return {kFollowing, {.start = Intention::evidence_at(3), .stop = Intention::evidence_at(2)}};
}

// Whether it wants to walk, at each decision. The noise has a memory of about a second.
std::vector<bool> walks(double duration_s, const Course& mean, uint64_t seed = 1) {
  Random random(seed);
  Intention intention = following();
  std::vector<bool> walking;
  double noise = 0;
  for (size_t i = 0; i < duration_s * kRateHz; ++i) {
    noise = 0.9 * noise + 0.5 * std::sqrt(1 - 0.81) * random.normal();
    const Command request = intention.update(0.5, false, mean(i / kRateHz) + noise);
    const bool was_walking = !walking.empty() && walking.back();
    walking.push_back(request == Command::kNone ? was_walking : request == Command::kStart);
  }
  return walking;
}

double share(const std::vector<bool>& walking, double from_s, double to_s) {
  return std::count(walking.begin() + from_s * kRateHz, walking.begin() + to_s * kRateHz, true) /
         ((to_s - from_s) * kRateHz);
}

double attempts(double time_s) { return std::fmod(time_s, 20) > 14 ? 4 : 0; }

TEST(RestLevel, IsTheMedianOfRecentMinima) {
  RestLevel rest;
  for (const double score : {-9, -9, -9, -9, 5, 3, 4}) rest.add(score);
  EXPECT_FALSE(rest.is_known());
  rest.add(1);
  EXPECT_TRUE(rest.is_known());
  EXPECT_EQ(rest.level(), 3);  // Of 5, 3, 3 and 1. The first four are passed over.
  for (int i = 0; i < 100; ++i) rest.add(7);
  EXPECT_EQ(rest.level(), 7);
  EXPECT_EQ(count_allocations([&] { rest.add(0); }), 0);
}

TEST(FollowingRest, StartsInEachAttemptAndStopsAfterIt) {
  const auto walking = walks(200, attempts);
  for (int onset_s = 14; onset_s < 180; onset_s += 20) {
    EXPECT_GT(share(walking, onset_s + 3, onset_s + 6), 0.8) << onset_s;
    EXPECT_EQ(share(walking, onset_s + 8.5, onset_s + 20), 0) << onset_s;
  }
}

TEST(FollowingRest, DecidesTheSameWhereverANewDayPutsTheScore) {
  for (uint64_t seed = 0; seed < 5; ++seed) {
    for (const double shift : {-8, 8}) {
      EXPECT_EQ(walks(
                    100, [&](double time_s) { return attempts(time_s) + shift; }, seed),
                walks(100, attempts, seed));
    }
  }
}

TEST(FollowingRest, TakesNeitherSlowDriftNorTheEndOfADipForImagery) {
  const Course drift = [](double time_s) { return time_s / 120; };
  const Course closed_eyes = [](double time_s) { return time_s > 100 && time_s < 120 ? -4 : 0; };
  EXPECT_LT(share(walks(600, drift), 0, 600), 0.01);
  EXPECT_LT(share(walks(300, closed_eyes), 0, 300), 0.01);
}

TEST(FollowingRest, KeepsALongWalkButEndsOneThatALastingShiftBegan) {
  const auto walking = walks(400, [](double time_s) { return time_s > 100 ? 4 : 0; });
  EXPECT_GT(share(walking, 105, 180), 0.95);
  EXPECT_EQ(share(walking, 220, 400), 0);
}

TEST(FollowingRest, RefusesAStopThresholdThatRestWouldNotReach) {
  EXPECT_TRUE(why_it_cannot_stop(kFollowing, 0.1));
  EXPECT_TRUE(why_it_cannot_stop(kFollowing, Intention::evidence_at(0.01)));
  EXPECT_FALSE(why_it_cannot_stop(kFollowing, 0.16));
  EXPECT_FALSE(why_it_cannot_stop(kFollowing.faster(0.25), 0.3));
}

TEST(FollowingRest, StopsForAnArtefactAndLearnsNothingFromIt) {
  Intention intention = following();
  const auto last_of = [&](double duration_s, double score, bool has_artefact = false) {
    Command request = Command::kNone;
    for (size_t i = 0; i < duration_s * kRateHz; ++i)
      request = intention.update(0.5, has_artefact, score);
    return request;
  };
  EXPECT_EQ(last_of(20, 0), Command::kStop);
  EXPECT_EQ(last_of(4, 4), Command::kStart);
  EXPECT_EQ(last_of(0.5, 4, true), Command::kStop);
  last_of(200, -50, true);
  EXPECT_EQ(last_of(4, 0), Command::kStop);
  EXPECT_EQ(last_of(4, 4), Command::kStart);
  EXPECT_EQ(intention.update(NAN, false, 4), Command::kStop);
  EXPECT_NE(last_of(0.5, 4), Command::kStart) << "The evidence begins afresh.";
}

TEST(RestLevel, OneDipInTheFirstSecondsDoesNotMakeRestLookLikeImagery) {
  RestLevel rest;
  for (int i = 0; i < 100; ++i) {
    rest.add(i == 5 ? -6 : 0);
    if (i >= 8) {
      EXPECT_GE(rest.level(), -1.3) << i;
    }
  }
}

}  // namespace
}  // namespace ambula::test
