// The console's routes, called without a socket. The amplifier is one that never sends a sample.
#include <gmock/gmock.h>

#include "ambula/server/console_routes.h"
#include "fixtures/scripted_rig.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::HasSubstr;

class MuteAmplifier : public Source {
 public:
  MuteAmplifier() { info_ = simulated("calibration", 1, 1).info; }

  Pull pull(Arrival& /*arrival*/, double timeout_s) override {
    if (timeout_s > 0) std::this_thread::yield();
    return Pull::kNothing;
  }
};

class ConsoleRoutes : public ::testing::Test {
 protected:
  static void SetUpTestSuite() {
    register_source(
        {.scheme = {"mute", "", "Mute"},
         .open = [](const std::string&, const SourceOptions&) -> std::unique_ptr<Source> {
           return std::make_unique<MuteAmplifier>();
         }});
  }

  void SetUp() override {
    write_file(console.study + "/a.model", serialise(trained_model()));
    post("setup", {{"subject", "P01"}, {"source", "mute"}});
    post("run", order);
  }

  Json post(const std::string& name, const Json& body = Json::object()) {
    return routes.at("POST /api/" + name).answer(body);
  }
  Json state() { return routes.at("GET /api/state").answer({}); }
  void end_run() {
    post("end");
    ASSERT_TRUE(console.activities.current().run->wait(60));
  }

  const Json order{{"protocol", "free"}, {"model", "a.model"}, {"allow_simulated_model", true}};
  const std::atomic<bool> interrupt = false;
  server::ConsoleState console{
      scratch_path(::testing::UnitTest::GetInstance()->current_test_info()->name()), 0, interrupt};
  server::Routes routes = server::console_routes(console);
};

TEST_F(ConsoleRoutes, ThresholdsThatAreChangedWithoutSamplesAreShownAndKept) {
  EXPECT_EQ(post("tune", {{"start", 0.97}}), Json::object());
  post("tune", {{"stop", 0.41}});
  post("tune", {{"keep", true}});
  post("pause");
  const Json run = state()["run"];
  EXPECT_EQ(run["paused"], true);
  EXPECT_EQ(run["tuning"]["start"], 0.97);
  EXPECT_EQ(run["tuning"]["stop"], 0.41);
  EXPECT_EQ(post("thresholds", order)["kept"], run["tuning"]);
  EXPECT_TRUE(refuses([&] { post("tune", {{"start", 0.2}}); }, {"below the start threshold"}));
}

TEST_F(ConsoleRoutes, AnElectrodeThatTheRunRefusesToLeaveOutIsNeitherShownNorStored) {
  for (const char* channel : {"Cz", "fz"})
    EXPECT_EQ(post("without", {{"channel", channel}}), Json::object());
  EXPECT_THAT(post("without", {{"channel", "Pz"}}).value("refusal", ""), HasSubstr("at most 2"));
  EXPECT_EQ(state()["bad_channels"], Json::array({"Cz", "Fz"}));
  const RunFiles files = console.activities.current().run->plan().files;
  const std::string channels = read_file(files.raw("channels.tsv"));
  EXPECT_THAT(channels, ::testing::HasSubstr("\nCz\tEEG\tµV\tbad\n"));
  EXPECT_THAT(channels, ::testing::HasSubstr("\nPz\tEEG\tµV\tgood\n"));

  end_run();
  post("run", order);
  EXPECT_EQ(state()["run"]["left_out_channels"], Json::array({"Cz", "Fz"}));
}

TEST_F(ConsoleRoutes, ARequestThatCannotBeMetIsAnsweredWithItsReason) {
  EXPECT_THAT(post("walk").value("refusal", ""), HasSubstr("stands armed"));
  EXPECT_THAT(post("go-on").value("refusal", ""), HasSubstr("not the operator's"));
  EXPECT_THAT(post("unwanted").value("refusal", ""), HasSubstr("no new start"));
}

TEST_F(ConsoleRoutes, OnlyOneThingHappensAtATimeAndTheNextParticipantStartsClean) {
  for (const char* name : {"run", "check", "next", "report"})
    EXPECT_TRUE(refuses([&] { post(name, order); }, {"A run is under way"})) << name;
  post("without", {{"channel", "Cz"}});
  end_run();
  EXPECT_TRUE(refuses([&] { post("pause"); }, {"No run"}));
  post("setup", {{"subject", "Q77"}, {"source", "mute"}});
  EXPECT_EQ(state()["bad_channels"], Json::array());
  EXPECT_TRUE(state()["run"].is_null());
}

}  // namespace
}  // namespace ambula::test
