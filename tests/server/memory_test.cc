// What the console remembers of a day, and how it words what the operator got wrong.
#include <gmock/gmock.h>

#include <thread>

#include "ambula/core/error.h"
#include "ambula/io/change_log.h"
#include "ambula/platform/link.h"
#include "ambula/server/console_routes.h"
#include "ambula/server/run_view.h"
#include "ambula/study/records.h"
#include "fixtures/scripted_rig.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class ConsoleMemory : public ::testing::Test {
 protected:
  ConsoleMemory() { restart("1"); }

  void restart(const std::string& session, double skill = 1) {
    console = std::make_unique<server::ConsoleState>(study, 0, interrupt);
    routes = server::console_routes(*console);
    post("setup", {{"subject", "P01"},
                   {"session", session},
                   {"source", few_electrodes_source()},
                   {"skill", skill}});
  }
  Json post(const std::string& name, const Json& body = Json::object()) {
    return routes.at("POST /api/" + name).answer(body);
  }
  Json get(const std::string& name) { return routes.at("GET /api/" + name).answer(Json::object()); }

  // Returns the run's summary.
  Json record(Json order) {
    order["fast_forward"] = true;
    post("run", order);
    EXPECT_TRUE(console->activities.current().run->wait(60));
    return get("state")["run"]["summary"];
  }
  std::string calibrate() {
    return record({{"protocol", "calibration"},
                   {"options", {{"trials", "8"}, {"still", "no"}}}})["recording"];
  }
  // Returns the new model.
  Json train(const Json& order) {
    post("train", order);
    while (console->activities.current().training->is_running()) std::this_thread::yield();
    return get("history")["models"].back();
  }
  std::vector<std::string> cautions_on(size_t model) {
    return get("history")["models"][model]["cautions"];
  }

  const std::string study =
      scratch_path(::testing::UnitTest::GetInstance()->current_test_info()->name());
  const std::atomic<bool> interrupt = false;
  std::unique_ptr<server::ConsoleState> console;
  server::Routes routes;
};

TEST_F(ConsoleMemory, ALeftOutElectrodeOutlastsARestartAndHoldsForEarlierRuns) {
  const Json order{{"runs", {calibrate()}}, {"decoders", {"tangent"}}};
  post("check");
  for (const char* channel : {"cz", "Fz", "Cz"}) post("without", {{"channel", channel}});
  post("with", {{"channel", "fz"}});
  EXPECT_EQ(describe_change(read_changes(study).back()), "Took back Fz for P01 in session 1.");
  restart("1");
  EXPECT_EQ(get("state")["bad_channels"], Json::array({"Cz"}));
  EXPECT_EQ(train(order)["training"]["left_out_channels"], Json::array({"Cz"}));

  restart("2");
  EXPECT_EQ(get("state")["bad_channels"], Json::array());
  EXPECT_EQ(train(order)["training"]["left_out_channels"], Json::array({"Cz"}));
  restart("1");
  post("with", {{"channel", "Cz"}});
  EXPECT_EQ(train(order)["training"]["left_out_channels"], Json::array());
}

TEST_F(ConsoleMemory, AModelIsInDoubtAfterAFailedWarmStartOrAnExclusion) {
  const std::string calibration = calibrate();
  const Json model = train({{"runs", {calibration}}, {"decoders", {"auto"}}});
  EXPECT_THAT(cautions_on(0), IsEmpty());

  restart("2", /*skill=*/0);
  train({{"runs", {calibrate()}}, {"from", model["path"]}, {"tune", "warm"}});
  EXPECT_THAT(cautions_on(0), ElementsAre(HasSubstr("failed today's warm start")));
  EXPECT_THAT(cautions_on(1), ElementsAre(HasSubstr("warm start that failed")));
  const Json summary = record(
      {{"protocol", "control-test"}, {"options", {{"trials", "1"}}}, {"model", model["path"]}});
  EXPECT_THAT(summary["warnings"].dump(), HasSubstr("failed today's warm start"));
  EXPECT_THAT(read_file(console->activities.current().run->plan().files.extra("log.tsv")),
              HasSubstr("failed today's warm start"));

  restart("3");
  EXPECT_THAT(cautions_on(0), IsEmpty());
  const std::string run = RunFiles::of(calibration).stem.filename();
  exclude_run(study, run, "The cap was loose");
  EXPECT_THAT(cautions_on(0), ElementsAre(HasSubstr(run)));
  EXPECT_THAT(cautions_on(1), ::testing::Contains(HasSubstr(run)));
  include_run(study, run);
  EXPECT_THAT(cautions_on(0), IsEmpty());
}

TEST_F(ConsoleMemory, ARehearsalLeavesEachKindOfEquipmentAsItWasLastUsed) {
  post("setup", {{"subject", "P01"},
                 {"source", "rda:127.0.0.1:1"},
                 {"montage", "C3,Cz,C4"},
                 {"device", std::string("serial:") + platform::kUsualSerialPort}});
  post("setup", {{"subject", "P01"}, {"source", "sim"}});
  const Json catalogue = get("catalogue");
  const auto last_used = [&](const char* kinds, const char* prefix) {
    for (const Json& kind : catalogue[kinds]) {
      if (kind["prefix"] == prefix) return kind["last_used"];
    }
    return Json();
  };
  EXPECT_EQ(last_used("sources", "rda:")["source"], "rda:127.0.0.1:1");
  EXPECT_EQ(last_used("sources", "rda:")["montage"], "C3,Cz,C4");
  EXPECT_EQ(last_used("devices", "serial:")["device"],
            std::string("serial:") + platform::kUsualSerialPort);
  EXPECT_EQ(last_used("sources", "lsl:"), Json::object());
}

TEST_F(ConsoleMemory, AWrongValueIsNamedByItsFieldAndInNoFilesTerms) {
  const auto refusal = [&](const std::string& route, const Json& body) -> std::string {
    try {
      post(route, body);
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  const auto with_trials = [&](const char* route, const char* value) {
    return refusal(route, {{"protocol", "calibration"}, {"options", {{"trials", value}}}});
  };
  for (const char* route : {"protocol", "run"}) {
    EXPECT_THAT(with_trials(route, "3,5"), HasSubstr("“Trials of each kind” must be a number"));
    EXPECT_EQ(with_trials(route, "2.5"), "“Trials of each kind” must be a whole number.");
    EXPECT_EQ(with_trials(route, ""), "“Trials of each kind” is empty. It is usually 20.");
    EXPECT_EQ(with_trials(route, "0"),
              "With “Trials of each kind” at 0, nothing would happen in it. Give a trial a count "
              "above 0.");
  }
  EXPECT_EQ(with_trials("protocol", "3"), "");
  for (const Json& skill : {Json(), Json("3,5")})
    EXPECT_THAT(refusal("setup", {{"subject", "P01"}, {"skill", skill}}),
                HasSubstr("“Their skill” must be a number"));
  EXPECT_EQ(refusal("train", {{"runs", {calibrate()}}, {"max_false_starts_per_min", 99}}),
            "“Most false starts a minute” is 99. Give a value from 0 to 60.");
}

TEST(FaultBanners, SayWhenTheCauseHasPassedButNeverOfAStop) {
  Rig rig(
      {.request = {
           .protocol = long_walk(), .model = eager_model(), .arm = true, .has_operator = true}});
  const auto passed = [&] {
    const Json view = server::run_view(rig.run().plan(), rig.state());
    return list(view["latched"], [](const Json& fault) { return fault["passed"]; });
  };
  rig.advance(4);
  rig.amplifier.is_unplugged = true;
  rig.advance(4);
  EXPECT_EQ(passed(), Json::array({false}));
  rig.amplifier.is_unplugged = false;
  rig.step(input::Alarm{Fault::kEmergencyStop});
  rig.advance_until([&] { return !rig.state().arming_obstacle; });
  EXPECT_EQ(passed(), Json::array({true, false}));
}

}  // namespace
}  // namespace ambula::test
