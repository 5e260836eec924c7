#include "ambula/control/dose.h"

#include <gmock/gmock.h>

namespace ambula {
namespace {

using enum Command;
using enum DeviceState;
using testing::HasSubstr;
using testing::Not;

TEST(DoseMeter, AddsUpWalksWithTheirStopping) {
  DoseMeter meter;
  meter.observe(0, kNone, kStanding, 10);
  meter.observe(2, kStart, kWalking, 10);
  meter.observe(7, kStop, kStopping, 12);
  meter.observe(8, kNone, kStanding, 12.5);
  meter.observe(20, kStart, kWalking, 12.5);
  meter.observe(21, kNone, kWalking, 13);
  meter.advance_to(23);
  EXPECT_EQ(meter.dose().starts, 2);
  EXPECT_EQ(meter.dose().moving_s, 9);
  EXPECT_EQ(meter.dose().longest_walk_s, 6);
  EXPECT_EQ(meter.dose().distance_m, 3);
}

TEST(DoseMeter, HasNoDistanceWithoutAPosition) {
  DoseMeter meter;
  meter.observe(1, kStepLeft, kStepping);
  meter.observe(3, kNone, kStanding);
  EXPECT_EQ(meter.dose().starts, 1);
  EXPECT_EQ(meter.dose().distance_m, std::nullopt);
}

TEST(DoseMeter, CountsNeitherALostLinkNorBeingPushedBack) {
  DoseMeter meter;
  meter.observe(0, kStart, kWalking, 50);
  meter.observe(4, kNone, kWalking, 52);
  meter.observe(4, kStop, std::nullopt, 52);
  meter.observe(60, kNone, kStopping, 0);
  meter.observe(61, kNone, kStanding, 0);
  meter.observe(70, kNone, kStanding, -5);
  EXPECT_EQ(meter.dose().moving_s, 5);
  EXPECT_EQ(meter.dose().distance_m, 2);
}

TEST(DoseMeter, MarksEachStartAsUnwantedOnlyOnce) {
  DoseMeter meter;
  EXPECT_EQ(meter.mark_unwanted(), std::nullopt);
  meter.observe(1, kStart, kWalking);
  meter.advance_to(3);
  EXPECT_EQ(meter.mark_unwanted(), 1);
  EXPECT_EQ(meter.mark_unwanted(), std::nullopt);
  meter.observe(5, kNone, kStanding);
  meter.observe(9, kStart, kWalking);
  meter.advance_to(20);
  EXPECT_EQ(meter.dose().unwanted_starts, 1);
  EXPECT_EQ(meter.dose().unwanted_moving_s, 4);
}

TEST(DescribeDose, AccountsForEveryStart) {
  SelfPacedScorer scorer({{0, 10, false}, {10, 20, true}});
  DoseMeter meter;
  for (const double time_s : {2, 11, 15, 25}) {
    scorer.observe(time_s, kStart, kWalking);
    meter.observe(time_s, kStart, kWalking);
    scorer.observe(time_s + 3, kStop, kStanding);
    meter.observe(time_s + 3, kStop, kStanding);
  }
  const std::string text = describe_dose(meter.dose(), &scorer.score());
  EXPECT_THAT(text, HasSubstr("4 starts: 1 asked for, 1 again within the same attempt, 1 in rest, "
                              "1 between the cues."));
  EXPECT_THAT(text, HasSubstr("unasked for 6 s, and during 30% of the time of rest"));
  const SelfPacedScore without_labels{.unlabelled_starts = 4};
  EXPECT_THAT(describe_dose(meter.dose(), &without_labels), Not(HasSubstr("asked")));
}

}  // namespace
}  // namespace ambula
