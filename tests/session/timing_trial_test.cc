#include "ambula/session/timing_trial.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace ambula {
namespace {

TEST(TimingTrial, PassesWithinHalfOfEachLimitAndNamesWhatIsBeyond) {
  using ::testing::HasSubstr;
  TimingTrial trial;
  trial.latency_ms.add(124);
  trial.heartbeat_ms.add(149);
  EXPECT_THAT(problems_in(trial), ::testing::IsEmpty());
  trial.latency_ms.add(126);
  trial.heartbeat_ms.add(151);
  trial.faults.push_back({.time_s = 4, .fault = Fault::kStalled});
  EXPECT_THAT(problems_in(trial), ::testing::ElementsAre(HasSubstr("'stalled'"),
                                                         HasSubstr("126 ms"), HasSubstr("151 ms")));
}

}  // namespace
}  // namespace ambula
