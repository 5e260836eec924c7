#include "ambula/server/screens.h"

#include <gmock/gmock.h>

#include "ambula/server/progress_screen.h"
#include "fixtures/scripted_rig.h"
#include "support/support.h"

namespace ambula::test {
namespace {

TEST(Screens, TheBarOfGaitCuedShowsBothThresholdsAndKeepsItsLevelAtEachCue) {
  Rig rig({.request = {.protocol = "gait-cued",
                       .settings = {"forced_trials=1", "trials=1"},
                       .model = eager_model(),
                       .arm = true}});
  rig.amplifier.block_samples = 1;
  const Thresholds thresholds = rig.state().progress.tuning.thresholds;
  Json last{{"serial", 0}};
  size_t n_cues_with_a_level = 0;
  while (!rig.has_ended()) {
    const double time_s = rig.state().progress.time_s;
    rig.advance_until([&] { return rig.has_ended() || rig.state().progress.time_s > time_s; });
    const Json screen = server::screen_of(rig.run().plan(), rig.state());
    if (screen["show"] != "bar") continue;
    ASSERT_EQ(screen["goals"], Json({1 - thresholds.stop, thresholds.start}));
    if (screen["serial"] != last["serial"] && screen["feedback"] == last["feedback"]) {
      EXPECT_GT(last["bars"][1], 0.03);
      EXPECT_NEAR(screen["bars"][1].get<double>(), last["bars"][1].get<double>(), 0.05);
      ++n_cues_with_a_level;
    }
    last = screen;
  }
  EXPECT_EQ(n_cues_with_a_level, 4U);
}

std::string progress_in_words(const std::vector<TrialCounts>& days) {
  Json screen = server::briefing_screen({});
  screen.update(server::progress_of(days));
  return server::for_participant(screen, {})["lines"].dump();
}

TEST(Screens, ProgressClaimsOnlyDetectionsOnDaysThatBeatChance) {
  const TrialCounts good{.n_attempts = 20,
                         .n_detected = 15,
                         .n_catches = 20,
                         .n_false = 2,
                         .n_cues_to_move = 24,
                         .n_moved = 24,
                         .n_helped = 9};
  TrialCounts chance = good;
  chance.n_false = 14;
  using testing::HasSubstr;
  using testing::Not;
  EXPECT_THAT(progress_in_words({good}), HasSubstr("detected 15 of your 20 attempts"));
  EXPECT_THAT(progress_in_words({good, good}), HasSubstr("Last time it was 15 of 20."));
  EXPECT_THAT(progress_in_words({chance, good}), Not(HasSubstr("Last time")));
  EXPECT_EQ(server::progress_of(std::array{chance, good})["days"], Json({nullptr, 0.75}));
  EXPECT_THAT(progress_in_words({good, chance}), HasSubstr("Your attempts today: 24."));
  EXPECT_THAT(progress_in_words({good, chance}), Not(HasSubstr("15")));
}

}  // namespace
}  // namespace ambula::test
