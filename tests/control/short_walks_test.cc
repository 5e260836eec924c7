#include "ambula/control/short_walks.h"

#include <gtest/gtest.h>

namespace ambula {
namespace {

TEST(ShortWalks, AWalkEndsByItselfAndTheNextNeedsRestWhileTheDeviceStands) {
  using enum Command;
  using enum DeviceState;
  ShortWalks walks;
  EXPECT_EQ(walks.limit(0, kStart, kStanding), kStart);
  EXPECT_EQ(walks.limit(3, kStart, kStanding), kStart);  // A slow device has yet to set off.
  EXPECT_EQ(walks.limit(4, kStart, kWalking), kStart);
  EXPECT_EQ(walks.limit(7.9, kNone, kWalking), kNone);
  EXPECT_FALSE(walks.awaits_rest());
  EXPECT_EQ(walks.limit(8, kStart, kWalking), kStop);
  EXPECT_EQ(walks.limit(8.5, kStop, kStopping), kStop);  // Rest while it still moves is too early.
  EXPECT_EQ(walks.limit(9, kStart, kStanding), kNone);
  EXPECT_TRUE(walks.awaits_rest());
  EXPECT_EQ(walks.limit(10, kStop, kStanding), kStop);
  EXPECT_FALSE(walks.awaits_rest());
  EXPECT_EQ(walks.limit(11, kStart, kStanding), kStart);
}

TEST(ShortWalks, AnArtefactIsNoRest) {
  using enum Command;
  ShortWalks walks;
  walks.limit(0, kStart, DeviceState::kWalking);
  walks.limit(5, kStop, DeviceState::kStanding, /*is_sound=*/false);
  walks.limit(5.5, kStop, DeviceState::kStanding);
  EXPECT_EQ(walks.limit(6.5, kStart, DeviceState::kStanding), kNone);
  walks.limit(7, kStop, DeviceState::kStanding);
  EXPECT_EQ(walks.limit(8, kStart, DeviceState::kStanding), kStart);
}

TEST(ShortWalks, RestThatDoesNotComeIsOverdueOnceInEachWait) {
  ShortWalks walks;
  walks.limit(0, Command::kStart, DeviceState::kWalking);
  std::vector<int> overdue_s;
  for (int time_s = 1; time_s < 20; ++time_s) {
    EXPECT_EQ(walks.limit(time_s, Command::kStart, DeviceState::kStanding), Command::kNone);
    if (walks.is_rest_overdue()) overdue_s.push_back(time_s);
  }
  EXPECT_EQ(overdue_s, (std::vector{9, 17}));
}

}  // namespace
}  // namespace ambula
