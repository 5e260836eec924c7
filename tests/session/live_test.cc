// The two threads of a live run, on the computer's clock. faults_test.cc has each hazard.
#include "ambula/core/clock.h"
#include "fixtures/scripted_rig.h"
#include "support/support.h"

namespace ambula::test {
namespace {

bool comes_to(const std::function<bool()>& condition) {
  for (const double end_s = steady_s() + 20; !condition(); sleep_s(0.005)) {
    if (steady_s() > end_s) return false;
  }
  return true;
}

TEST(RealTimeRun, ServesRequestsAndStillStopsAndEndsWhenItsDecoderNeverReturns) {
  std::atomic<bool> hangs = false;
  on_predict = [&] { hangs.wait(true); };
  {
    LiveRun run(prepare_run({.protocol = "free",
                             .source = "sim",
                             .device = "sim",
                             .model = eager_model(),
                             .name = {scratch_path("threads"), "A"},
                             .max_silence_s = 2,
                             .has_operator = true}));
    EXPECT_TRUE(comes_to([&] { return run.status().state == DeviceState::kWalking; }));
    EXPECT_FALSE(run.request(OperatorRequest::kMark).refusal);
    hangs = true;
    EXPECT_TRUE(comes_to([&] { return run.status().latched.has(Fault::kDecoderHung); }));
    EXPECT_TRUE(run.request(OperatorRequest::kPause).refusal);
    run.abort();
    EXPECT_TRUE(run.wait(20) && run.is_stuck() && run.summary().device_stands);
    hangs = false;
    hangs.notify_all();
  }
  on_predict = nullptr;
}

}  // namespace
}  // namespace ambula::test
