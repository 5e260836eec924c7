// One person has real therapy, and another, who has no skill, has its sham. Nothing that their
// pages receive may differ, except for the clock.
#include <gmock/gmock.h>

#include <regex>
#include <set>

#include "ambula/core/files.h"
#include "ambula/server/console_routes.h"
#include "ambula/server/run_view.h"
#include "ambula/session/run_json.h"
#include "ambula/session/run_log.h"
#include "ambula/session/therapy_log.h"
#include "ambula/session/yoke.h"
#include "ambula/study/enrolment.h"
#include "ambula/study/refile.h"
#include "fixtures/scripted_rig.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

constexpr const char* kBlindedDesign = R"(version = 1
blinded = true
seed = 3
block_sizes = [2]
outcome = "ten-metre.speed"
visits = [{ name = "before" }, { name = "day", treatments = 2 }, { name = "after" }]
arms.contingent.protocols = [{ name = "therapy", blocks = 1, attempts = 10, catch_trials = 6 }]
arms.yoked.protocols = [{ name = "therapy", blocks = 1, attempts = 10, catch_trials = 6 }]
arms.yoked.sham = { rate = 0.7, delay_s = 2 }
)";

// The values that each field has had, without repeats in a row.
using FieldHistories = std::map<std::string, std::vector<Json>>;

void add_fields(const Json& answer, const std::string& path, FieldHistories& fields) {
  if (answer.is_structured() && !answer.empty()) {
    for (const auto& [key, value] : answer.items()) add_fields(value, path + "/" + key, fields);
  } else if (std::vector<Json>& values = fields[path]; values.empty() || values.back() != answer) {
    values.push_back(answer);
  }
}

// Each person's own signal decides how long they rest, so fields of time may differ. So may a run's
// random identity, and its number in the console.
std::set<std::string> fields_that_differ(FieldHistories a, FieldHistories b) {
  static const std::regex kOfTime(
      R"(.*/(id|run/number|time_s|left_s|duration_s|started|time|n_decisions|(decision|latency)_ms/.*)$)");
  std::set<std::string> paths;
  for (const FieldHistories* one : {&a, &b}) {
    for (const auto& [path, values] : *one) paths.insert(path);
  }
  std::erase_if(paths, [&](const std::string& path) {
    const auto is_alike = [](const Json& x, const Json& y) {
      return x == y ||
             (x.is_number() && y.is_number() && std::abs(x.get<double>() - y.get<double>()) < 1e-6);
    };
    return std::ranges::equal(a[path], b[path], is_alike) || std::regex_match(path, kOfTime);
  });
  return paths;
}

// The last notes and the verdict on chance follow from the figures, and go with them.
FieldHistories without_figures(FieldHistories fields) {
  static const std::regex kFigure(R"(-?[0-9][0-9.]*)");
  static const std::regex kOfFigures(
      ".*(/notes/|/in_words|/above_chance|/paragraphs/|display/(lines|days)).*");
  std::erase_if(fields,
                [](const auto& field) { return std::regex_match(field.first, kOfFigures); });
  for (auto& [path, values] : fields) {
    for (Json& value : values) value = std::regex_replace(value.dump(), kFigure, "0");
  }
  return fields;
}

Json as_anybodys(const Json& answer, const std::string& subject) {
  return Json::parse(std::regex_replace(answer.dump(), std::regex(subject), "CODE"));
}

class Blinding : public ::testing::Test {
 protected:
  void SetUp() override {
    make_folder(console.study + "/code");
    write_file(design_path(console.study), kBlindedDesign);
    for (const char* subject : {"Q1x", "Z9z"}) enrol(console.study, {subject});
    const ControlledTrial trial = read_trial(console.study).value();
    for (const Enrolment& person : trial.people) subjects[person.sequence] = person.subject;
  }

  Json ask(const std::string& route, const Json& body = Json::object()) {
    return routes.at(route).answer(body);
  }

  Yoke shown_to(size_t arm) const {
    return read_partners_run(find_runs(console.study, subjects[arm]).at(0)).yoke;
  }

  FieldHistories watch_a_run(size_t arm) {
    RunRequest request{.protocol = "therapy",
                       .name = {console.study, subjects[arm], "day01"},
                       .arm = true,
                       .has_operator = true};
    request.source_options.person.skill = arm == 0 ? 0.8 : 0;
    // An exact copy of the other run lets every value be compared.
    const auto copy_the_other = [&](PreparedRun& plan) {
      ASSERT_EQ(plan.yoke != nullptr, arm == 1);
      if (plan.yoke) plan.yoke = std::make_shared<Yoke>(shown_to(0));
    };
    Rig rig({.request = request, .adjust = copy_the_other});
    FieldHistories fields;
    for (double time_s = 0; !rig.has_ended(); time_s = rig.state().progress.time_s) {
      rig.advance_until([&] { return rig.has_ended() || rig.state().progress.time_s > time_s; });
      add_fields(server::run_view(rig.run().plan(), rig.state()), "state", fields);
    }
    add_fields(as_anybodys(to_json(rig.end()), subjects[arm]), "summary", fields);
    for (const Note& note : read_log(rig.run().plan().files)) {
      if (is_for_operator(note)) fields["notes"].emplace_back(note.what + note.detail);
    }
    return fields;
  }

  void run_from_console(size_t arm) {
    ask("POST /api/setup", {{"subject", subjects[arm]},
                            {"session", "day01"},
                            {"recipe", "therapy"},
                            {"skill", arm == 0 ? 0.8 : 0.0},
                            {"source", few_electrodes_source()}});
    // The page still holds the options of the last person.
    ask("POST /api/run",
        {{"protocol", "therapy"}, {"options", {{"attempts", 3}}}, {"fast_forward", true}});
    ASSERT_TRUE(console.activities.current().run->wait(600));
  }

  // Also returns the person's own rows of what the whole study's pages receive.
  FieldHistories answers_after_a_run(size_t arm) {
    run_from_console(arm);
    FieldHistories fields;
    const auto add = [&](const std::string& name, const Json& answer) {
      add_fields(as_anybodys(answer, subjects[arm]), name, fields);
    };
    for (const char* route : {"GET /api/state", "GET /api/display", "GET /api/history"})
      add(route, ask(route));
    add("prescribed", ask("GET /api/visit"));
    for (const Json& rows :
         {ask("POST /api/trial")["people"], ask("POST /api/study")["participants"],
          ask("GET /api/records")["participants"]}) {
      for (const Json& row : rows) {
        if (row["code"] == subjects[arm]) add("row", row);
      }
    }
    return fields;
  }

  std::array<std::string, 2> subjects;
  const std::atomic<bool> interrupt = false;
  server::ConsoleState console{
      scratch_path(::testing::UnitTest::GetInstance()->current_test_info()->name()), 0, interrupt};
  server::Routes routes = server::console_routes(console);
};

TEST_F(Blinding, NoFieldOfALiveRunGivesTheArmAway) {
  const FieldHistories real = watch_a_run(0);
  const FieldHistories sham = watch_a_run(1);
  EXPECT_GT(real.at("state/evidence").size(), 30U);
  EXPECT_GT(real.at("state/therapy/detections").back(), 2);
  EXPECT_THAT(fields_that_differ(real, sham), IsEmpty());

  // From each cue, the device moves at the same moment in both arms.
  std::array<std::vector<double>, 2> delays_s;
  for (size_t arm = 0; arm < 2; ++arm) {
    double cue_s = 0;
    for (const Note& note : read_log(find_runs(console.study, subjects[arm]).at(0))) {
      if (note.what == "phase" && note.detail.ends_with("Imagine the movement"))
        cue_s = note.time_s;
      if (note.what == "command") delays_s[arm].push_back(note.time_s - cue_s);
    }
  }
  EXPECT_TRUE(all_near(delays_s[1], delays_s[0], 0.04));
}

TEST_F(Blinding, ARunThatIsResumedUnderAnotherCodeGetsThatPersonsArm) {
  for (size_t arm = 0; arm < 2; ++arm) {
    const std::string visit = arm == 0 ? "day01" : "day02";
    RunRequest request{.protocol = "therapy",
                       .source = few_electrodes_source(),
                       .device = "sim",
                       .name = {console.study, subjects[1 - arm], visit},
                       .duration_s = 40,
                       .is_real_time = false};
    ASSERT_TRUE(LiveRun(prepare_run(request)).wait(600));
    refile(console.study, {subjects[1 - arm], visit, subjects[arm]});
    request.name.subject = subjects[arm];
    request.resumes = true;
    EXPECT_EQ(prepare_run(request).yoke != nullptr, arm == 1);
  }
}

TEST_F(Blinding, NoRouteGivesTheArmAwayUntilAnUnblinding) {
  const FieldHistories real = answers_after_a_run(0);
  const FieldHistories sham = answers_after_a_run(1);
  EXPECT_EQ(real.at("GET /api/state/run/trials").back(), 16);
  EXPECT_THAT(fields_that_differ(without_figures(real), without_figures(sham)), IsEmpty());
  EXPECT_NE(shown_to(0).trials, shown_to(1).trials);
  for (const FieldHistories* arm : {&real, &sham}) {
    for (const char* stored : {"row/total", "GET /api/state/run/summary"})
      EXPECT_EQ(arm->at(std::string(stored) + "/therapy/in_words"),
                arm->at("GET /api/state/run/therapy/in_words"));
  }

  const auto outputs = [&] {
    return ask("POST /api/export").dump() + ask("POST /api/study").dump() +
           ask("POST /api/report", {{"scope", "study"}}).dump();
  };
  const RunFiles run = find_runs(console.study, subjects[1]).at(0);
  const auto is_known_as_sham = [&] {
    return cued_trials_in(read_log(run)).at(0).shown.has_value();
  };
  for (const char* word : {"yoked", "contingent", "sealed"})
    EXPECT_THAT(outputs(), Not(HasSubstr(word)));
  ask("POST /api/trial/unblind", {{"subject", subjects[0]}, {"reason", "a fall"}});
  EXPECT_FALSE(is_known_as_sham());
  EXPECT_THAT(ask("GET /api/records").dump(),
              AllOf(HasSubstr("contingent"), Not(HasSubstr("yoked"))));
  ask("POST /api/trial/unblind", {{"all", true}, {"reason", "the end"}});
  EXPECT_TRUE(is_known_as_sham());
  EXPECT_THAT(outputs(), AllOf(HasSubstr("yoked"), HasSubstr("a fall"), HasSubstr("the end")));
}

}  // namespace
}  // namespace ambula::test
