#include <gmock/gmock.h>

#include <algorithm>

#include "ambula/core/lists.h"
#include "ambula/training/request.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

Training warm_start_on(const Samples& samples, const Model& from = trained_model()) {
  return run_training({.recordings = {{"today", [&] { return samples.open(); }}},
                       .from = std::make_shared<Model>(from),
                       .tune = Tune::kWarm});
}

TEST(StandInsInTraining, AWarmStartWithADeadElectrodeGivesAModelThatWorksOnceItIsMended) {
  const auto mentions_cz = ::testing::Contains(::testing::HasSubstr("bad electrodes Cz"));
  Samples today = simulated("calibration", 8, 2);
  EXPECT_THAT(warm_start_on(today).data.warnings, ::testing::Not(mentions_cz));

  std::ranges::fill(today.channels[place_of(kFewElectrodes, "Cz")], 0);
  const Training training = warm_start_on(today);
  EXPECT_THAT(training.data.warnings, mentions_cz);
  const Model& model = training.summary.model;
  const ReplaySummary mended = replay(*simulated("calibration", 8, 3).open(), model, {});
  EXPECT_EQ(mended.faults.size(), 0);
  EXPECT_GE(mended.loop.control.hits(), 4);
  // The recording is still known by its own samples.
  EXPECT_TRUE(refuses([&] { warm_start_on(today, model); }, {"was trained on today"}));
}

}  // namespace
}  // namespace ambula::test
