#include "ambula/control/self_paced_score.h"

#include <gtest/gtest.h>

namespace ambula {
namespace {

void walk(SelfPacedScorer& scorer, double from_s, double to_s) {
  scorer.observe(from_s, Command::kStart, DeviceState::kWalking);
  scorer.observe(to_s, Command::kStop, DeviceState::kStanding);
}

TEST(SelfPacedScorer, MatchesATimelineWorkedOutByHand) {
  SelfPacedScorer scorer({{0, 10, false},
                          {10, 15, true},
                          {15, 25, false},
                          {25, 30, true},
                          {30, 40, false},
                          {45, 50, true},
                          {50, 60, false}});
  walk(scorer, 4, 6);          // A false start; 2 s of rest.
  walk(scorer, 12, 13);        // A hit after 2 s.
  walk(scorer, 14, 16);        // The same span again; 1 s of rest.
  walk(scorer, 30.5, 31.5);    // A hit at the very end of the grace; 1 s of rest.
  walk(scorer, 42, 47);        // In no span. Walking on into a move span is no hit.
  walk(scorer, 50.75, 56.75);  // Too late, so false; 6 s of rest.
  scorer.advance_to(60);

  const SelfPacedScore& score = scorer.score();
  EXPECT_EQ(score.move_spans, 3);
  EXPECT_EQ(score.latencies_s, (std::vector<double>{2, 5.5}));
  EXPECT_EQ(score.median_latency_s(), 3.75);
  EXPECT_EQ(score.false_starts, 2);
  EXPECT_EQ(score.unlabelled_starts, 1);
  EXPECT_DOUBLE_EQ(score.standing_rest_s, 30);
  EXPECT_DOUBLE_EQ(score.false_starts_per_min(), 4);
  EXPECT_DOUBLE_EQ(score.rest_moving_fraction(), 0.25);
  EXPECT_DOUBLE_EQ(score.move_moving_fraction(), 4.0 / 15);
}

TEST(SelfPacedScorer, CountsNeitherGapsNorOverlapsAsRest) {
  SelfPacedScorer scorer({{0, 10, false}, {1, 3, false}});
  scorer.advance_to(4);
  scorer.skip_to(9);
  scorer.advance_to(20);
  EXPECT_DOUBLE_EQ(scorer.score().standing_rest_s, 5);
}

TEST(SelfPacedScorer, GivesNoNaNWithoutSpans) {
  const SelfPacedScore score = SelfPacedScorer({}).score();
  EXPECT_EQ(score.false_starts_per_min(), 0);
  EXPECT_EQ(score.rest_moving_fraction(), 0);
  EXPECT_FALSE(score.median_latency_s());
}

}  // namespace
}  // namespace ambula
