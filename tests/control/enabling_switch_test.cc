#include "ambula/control/enabling_switch.h"

#include <gtest/gtest.h>

namespace ambula {
namespace {

using enum Command;

TEST(EnablingSwitch, BeginsReleasedAndLapsesByItself) {
  EnablingSwitch button;
  EXPECT_FALSE(button.is_held(0));
  button.hold(1, 0.4);
  EXPECT_TRUE(button.is_held(1.39));
  EXPECT_FALSE(button.is_held(1.41));
}

TEST(EnablingSwitch, IgnoresAHoldThatItsReleaseOvertook) {
  EnablingSwitch button;
  button.hold(1, 0.4);
  button.release(1.1);
  button.hold(1.12, 0.4);
  EXPECT_FALSE(button.is_held(1.13));
  button.hold(1.5, 0.4);
  EXPECT_TRUE(button.is_held(1.5));
}

TEST(EnablingSwitch, RemembersAReleaseThatOvertookTheFirstHold) {
  EnablingSwitch button;
  button.release(1);
  button.hold(1.02, 0.4);
  EXPECT_FALSE(button.is_held(1.03));
}

TEST(EnablingSwitch, CountsEachWishToWalkOnce) {
  EnablingSwitch button;
  EXPECT_TRUE(button.holds_back(1, kStart, true));
  EXPECT_FALSE(button.holds_back(2, kNone, true));
  EXPECT_FALSE(button.holds_back(5, kStart, true));
  EXPECT_FALSE(button.holds_back(6, kStop, true));
  EXPECT_FALSE(button.holds_back(7, kStart, false)) << "Something else stood in its way.";
  EXPECT_TRUE(button.holds_back(8, kStart, true));
  button.hold(9, 1);
  EXPECT_FALSE(button.holds_back(9, kStart, true));
}

}  // namespace
}  // namespace ambula
