#include "ambula/server/earned_control.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>

#include "support/support.h"

namespace ambula::test {
namespace {

using testing::HasSubstr;

// Each attempt takes 20 s: 6 of rest, 8 of the cue to walk, and 6 to stop in. The minute follows.
struct TestLog {
  std::vector<Note> notes{{0, "armed", ""}, {160, "phase", "9/9 long_rest: Rest for a minute"}};

  explicit TestLog(int n_hits) {
    for (int i = 0; i < 8; ++i) {
      notes.push_back({20.0 * i, "phase", fmt::format("{}/9 rest: Rest", i + 1)});
      notes.push_back({20.0 * i + 6, "phase", fmt::format("{}/9 walk: Imagine walking", i + 1)});
      notes.push_back({20.0 * i + 14, "phase", fmt::format("{}/9 stop: Rest", i + 1)});
      if (i < n_hits) walk(20.0 * i + 8, 20.0 * i + 15);
    }
  }

  TestLog& walk(double start_s, double stop_s) {
    notes.insert(notes.end(), {{start_s, "command", "START"}, {stop_s, "command", "STOP"}});
    return *this;
  }

  server::TestVerdict judged(const char* ending = "complete") {
    notes.insert(notes.end(), {{220, ending, ""}, {220.1, "disarmed", ""}});
    std::ranges::stable_sort(notes, {}, &Note::time_s);
    return server::judge_start_stop_test(notes);
  }
};

TEST(EarnedControl, SixOfEightAttemptsMustStartTheDevice) {
  EXPECT_TRUE(TestLog(6).judged().has_passed);
  const server::TestVerdict verdict = TestLog(5).judged();
  EXPECT_FALSE(verdict.has_passed);
  EXPECT_THAT(verdict.text, HasSubstr("5 of 8 attempts"));
  EXPECT_FALSE(TestLog(4).walk(87, 88).walk(91, 95).judged().has_passed) << "One attempt, one hit.";
  EXPECT_TRUE(TestLog(5).walk(114.4, 116).judged().has_passed) << "A start just after the cue.";
}

TEST(EarnedControl, EveryWalkMustStopWithinFourSecondsOfRest) {
  EXPECT_TRUE(TestLog(7).walk(148, 157.9).judged().has_passed);
  const server::TestVerdict verdict = TestLog(7).walk(148, 158.1).judged();
  EXPECT_FALSE(verdict.has_passed);
  EXPECT_THAT(verdict.text, HasSubstr("and 1 did not"));
  EXPECT_FALSE(TestLog(8).walk(170, 175).judged().has_passed) << "A false start must stop too.";
  EXPECT_FALSE(TestLog(8).walk(170, 221).judged().has_passed) << "It outlasts the test.";
}

TEST(EarnedControl, OneStartInRestIsAllowed) {
  EXPECT_TRUE(TestLog(8).walk(170, 172).judged().has_passed);
  const server::TestVerdict verdict = TestLog(8).walk(21, 23).walk(170, 172).judged();
  EXPECT_FALSE(verdict.has_passed);
  EXPECT_THAT(verdict.text, HasSubstr("started 2 times in rest"));
}

TEST(EarnedControl, OnlyAWholeTestWithoutHelpCounts) {
  EXPECT_FALSE(server::judge_start_stop_test({}).has_passed);
  EXPECT_FALSE(TestLog(8).judged("mark").has_passed);
  for (const char* what : {"fault", "paused", "disarmed", "held_back", "switch", "tuned"}) {
    TestLog log(8);
    log.notes.push_back({54.5, what, "released"});
    EXPECT_THAT(log.judged().text, HasSubstr("interrupted")) << what;
    TestLog before(8);
    before.notes.push_back({-1, what, "released"});
    EXPECT_TRUE(before.judged().has_passed) << what;
  }
  TestLog resumed(8);
  std::erase_if(resumed.notes, [](const Note& note) { return note.time_s < 20; });
  EXPECT_FALSE(resumed.judged().has_passed);
}

}  // namespace
}  // namespace ambula::test
