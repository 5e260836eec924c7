#include "ambula/server/screens.h"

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

}  // namespace
}  // namespace ambula::test
