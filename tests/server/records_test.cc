// The routes that keep records, called without a socket.
#include <gmock/gmock.h>

#include <random>
#include <set>

#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/memory_recording.h"
#include "ambula/io/pending_work.h"
#include "ambula/io/writer.h"
#include "ambula/platform/filesystem.h"
#include "ambula/report/report.h"
#include "ambula/server/console_routes.h"
#include "ambula/study/verify.h"
#include "study/crashes.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

struct RecordsConsole {
  explicit RecordsConsole(const std::string& study) : state(study, 0, interrupt) {}

  Json operator()(const std::string& name, const Json& body = Json::object()) {
    return routes.at("POST /api/" + name).answer(body);
  }
  Json get(const std::string& name) { return routes.at("GET /api/" + name).answer({}); }

  // Returns the rows of an exported table, each by its columns' names.
  std::vector<std::map<std::string, std::string>> exported(const std::string& name) {
    const auto lines = split(trim((*this)("export")["files"][name].get<std::string>()), '\n');
    const std::vector<std::string> headings = split(lines[0], '\t');
    return each(std::span(lines).subspan(1), [&](const std::string& line) {
      std::map<std::string, std::string> row;
      for (const std::string& cell : split(line, '\t')) row[headings.at(row.size())] = cell;
      return row;
    });
  }

  // Returns the fields by which to import a recording of noise that lasts `length_s`.
  Json recording_of(size_t length_s) {
    std::mt19937 random(length_s);
    std::vector<float> samples(100 * length_s);
    for (float& sample : samples) sample = static_cast<float>(random() % 20);
    const std::string name = fmt::format("noise{}.vhdr", length_s);
    make_folder(state.study + "/sourcedata/imported/001");
    write_recording(state.study + "/sourcedata/imported/001/" + name, [&] {
      return read_from_memory({.channels = {{"Cz", ChannelKind::kEeg, "uV", 100}},
                               .sampling_rate_hz = 100,
                               .n_samples = samples.size(),
                               .segments = {{0, samples.size()}}},
                              {samples});
    });
    return {{"folder", "001"}, {"name", name}};
  }

  const std::atomic<bool> interrupt = false;
  server::ConsoleState state;
  server::Routes routes = server::console_routes(state);
};

Json joined(Json body, const Json& more) {
  body.update(more);
  return body;
}

Json borg(int rating) { return {{"questionnaire", "Borg"}, {"ratings", Json::array({rating})}}; }

class RecordRoutes : public ::testing::Test {
 protected:
  RecordRoutes() {
    post("setup", {{"subject", "P01"}, {"session", "1"}});
    post("setup", {{"subject", "P02"}, {"session", "2"}});
  }

  const std::string study =
      scratch_path(::testing::UnitTest::GetInstance()->current_test_info()->name());
  RecordsConsole post{study};
};

TEST_F(RecordRoutes, ACorrectionFromAStaleTabReachesTheRatingThatItWasMeantFor) {
  const Json first = post("questionnaire", joined(borg(7), {{"subject", "P01"}}));
  EXPECT_EQ(post("questionnaire", borg(8))["entry"], 1);
  const Json correction = joined(borg(9), {{"corrects", first["id"]}});
  EXPECT_TRUE(refuses([&] { post("questionnaire", correction); }, {"P02 has no such"}));
  EXPECT_EQ(post("questionnaire", joined(correction, {{"subject", "P01"}}))["id"], first["id"]);
  EXPECT_EQ(post("history", {{"subject", "P01"}})["questionnaires"][0]["ratings"][0], 9);
  EXPECT_EQ(post.get("history")["questionnaires"][0]["ratings"][0], 8);
}

TEST_F(RecordRoutes, WorkOnAnotherPersonLeavesWhoIsInTheLab) {
  const Json other{{"subject", "P01"}};
  post("import", joined(post.recording_of(3), other));
  post("history", other);
  EXPECT_THAT(post("report", other)["html"].get<std::string>(), HasSubstr("Participant P01"));
  post("refile", joined(other, {{"to_subject", "P03"}}));
  EXPECT_EQ(post.state.sitting.setup().subject + post.state.sitting.setup().session, "P022");
  for (const char* name : {"run", "train", "check", "without", "tune"})
    EXPECT_TRUE(refuses([&] { post(name, {{"subject", "P03"}}); }, {"meant for P03", "P02"}));
}

TEST_F(RecordRoutes, ASessionThatIsStillEmptyCanBeCorrected) {
  post("refile", {{"session", "2"}, {"to_subject", "P01"}, {"to_session", "3"}});
  EXPECT_EQ(post.state.sitting.setup().subject + post.state.sitting.setup().session, "P013");
}

TEST_F(RecordRoutes, WhatIsWithdrawnIsInNoExportButStaysOnTheDisk) {
  const Json note{{"note", post("note", {{"text", "Her husband called."}})["id"]}};
  const Json rating{{"rating", post("questionnaire", borg(7))["id"]}, {"by", "Eva"}};
  post("questionnaire", joined(borg(19), {{"corrects", rating["rating"]}}));
  for (const Json& record : {note, rating}) {
    post("withdraw", record);
    EXPECT_TRUE(refuses([&] { post("withdraw", record); }, {"no such"}));
  }
  EXPECT_THAT(post.exported("questionnaires.tsv"), IsEmpty());
  EXPECT_THAT(post("export").dump() + post("study").dump(), Not(HasSubstr("husband")));
  EXPECT_THAT(post("export").dump(), Not(HasSubstr("7 to 19")));
  EXPECT_THAT(read_file(study + "/derivatives/ambula/changes.jsonl"), HasSubstr("husband"));
  auto last = post.exported("changes.tsv").back();
  EXPECT_EQ(last["change"] + last["by"], "Withdrew Borg of P02 in session 2.Eva");
}

TEST_F(RecordRoutes, ANameThatWasTypedAsACodeLeavesTheExport) {
  size_t length_s = 2;
  for (const auto& [code, how] : {std::pair<std::string, Json>{"MariaRossi", {{"session", ""}}},
                                  {"Okafor", {{"session", "1"}}},
                                  {"JS1984", {{"is_name", true}}}}) {
    post("setup", {{"subject", code}, {"session", "1"}});
    const Json run =
        post("import", joined(post.recording_of(++length_s), {{"session", "1"}}))["name"];
    post("exclude", {{"run", run}, {"reason", code + " slept"}});
    post("note", {{"text", lower_case(code) + " was tired"}});
    post("refile", joined(how, {{"to_subject", "P01"}}));
    EXPECT_THAT(lower_case(post("export").dump()), Not(HasSubstr(lower_case(code))));
  }
  post("refile", {{"to_subject", "P07"}});
  EXPECT_THAT(post("export").dump(), HasSubstr("Filed all of P01 under P07."));
  EXPECT_EQ(post.exported("notes.tsv").at(2)["note"], "[withheld] was tired");
}

TEST_F(RecordRoutes, AGroupThatLooksLikeAnotherIsQueried) {
  const auto set = [&](const char* subject, const char* group, bool is_new = false) {
    post("participant", {{"subject", subject}, {"group", group}, {"is_new", is_new}});
  };
  set("P01", "exo suit");
  set("P01", "Exo suit");  // Its only member may correct its spelling.
  for (const char* slip : {"exo suit", "Exo-Suit"})
    EXPECT_TRUE(refuses([&] { set("P02", slip); }, {"group Exo suit already"}));
  for (const char* group : {"Exo suit", "Exo suit 2", ""}) set("P02", group);
  set("P02", "exo suit", /*is_new=*/true);
}

TEST_F(RecordRoutes, TheExportHasTheGroupOfACrossoverSession) {
  post("participant", {{"subject", "P02"}, {"group", "exo"}});
  post("participant", {{"subject", "P02"}, {"group", "sham"}, {"session", "2"}});
  post("import", joined(post.recording_of(3), {{"session", "1"}}));
  post("import", post.recording_of(4));
  EXPECT_THAT(each(post.exported("sessions.tsv"), [](auto row) { return row["group"]; }),
              ElementsAre("exo", "sham"));
}

TEST_F(RecordRoutes, EachOfTwoConsolesKeepsItsOwnEquipment) {
  post("setup", {{"subject", "P01"}, {"device", "none"}});
  {
    RecordsConsole second(study);
    EXPECT_EQ(second.get("records")["setup"]["device"], "none");
    second("setup", {{"subject", "P02"}, {"device", "tcp:127.0.0.1:1"}});
  }
  EXPECT_EQ(post.get("records")["setup"]["device"], "none");
  EXPECT_EQ(RecordsConsole(study).get("records")["setup"]["device"], "tcp:127.0.0.1:1");
}

TEST_F(RecordRoutes, ACodeThatAnotherConsoleHasCorrectedIsNotMadeAnew) {
  RecordsConsole second(study);
  second("refile", {{"subject", "P02"}, {"to_subject", "P03"}});
  for (const char* name : {"note", "run", "questionnaire"})
    EXPECT_TRUE(refuses([&] { post(name); }, {"no participant 'P02'"})) << name;
}

TEST_F(RecordRoutes, AStudyThatIsRenamedIsNotMadeAnew) {
  filesystem::rename(study, study + "-renamed");
  for (const char* name : {"setup", "note", "run", "upload", "report", "history"})
    EXPECT_TRUE(refuses([&] { post(name, {{"subject", "P02"}}); }, {"has been renamed"})) << name;
  EXPECT_TRUE(refuses([&] { add_subject(study, "P05"); }, {"has been renamed"}));
  EXPECT_NO_THROW(post("stop"));
  EXPECT_NO_THROW(post("end"));
  EXPECT_FALSE(filesystem::exists(study));
  filesystem::rename(study + "-renamed", study);
  post("note", {{"text", "It is back."}});
}

TEST_F(RecordRoutes, TheConsoleAndTheReportWarnOfDamage) {
  post("import", post.recording_of(3));
  EXPECT_THAT(post.get("records")["problems"], IsEmpty());
  filesystem::resize_file(find_runs(study)[0].raw("eeg.eeg"), 1000);
  for (const Json& texts : {post.get("records")["problems"], post("report")["findings"]})
    EXPECT_THAT(texts.dump(), HasSubstr("eeg.eeg is cut short"));
}

// A simple model of a study. Each record is known by a number: a run by its length, a rating by its
// moment, and a note by its text.
struct ModelRecord {
  std::string kind;
  std::string subject;
  std::string session;
  bool is_marked = false;  // A run is excluded, or a rating corrected.

  bool operator==(const ModelRecord&) const = default;
  friend void PrintTo(const ModelRecord& record, std::ostream* out) {
    *out << record.kind << ' ' << record.subject << ' ' << record.session << ' '
         << record.is_marked;
  }
};
using ModelStudy = std::map<int, ModelRecord>;

class RandomRecords : public ::testing::TestWithParam<int> {
 protected:
  // Each record must be found once, and under the identity that it had at first.
  void add(ModelStudy& found, int number, const ModelRecord& record, const Json& id = {}) {
    EXPECT_TRUE(found.emplace(number, record).second) << number;
    if (id.is_null()) return;
    EXPECT_EQ(ids.emplace(number, id).first->second, id);
  }

  ModelStudy in_console() {
    ModelStudy found;
    for (const std::string& subject : list_subjects(study)) {
      const Json history = post("history", {{"subject", subject}});
      for (const Json& run : history["runs"]) {
        const Json& result = history["results"][run["path"].get<std::string>()];
        add(found, result["duration_s"],
            {"run", subject, run["session"], !result["exclusion"].is_null()}, result["id"]);
      }
      for (const Json& one : history["questionnaires"])
        add(found, std::stoi(one.value("moment", "")),
            {"rating", subject, one["session"], one["corrected"]}, one["id"]);
      for (const Json& note : history["notes"])
        add(found, std::stoi(note.value("text", "")), {"note", subject, note["session"]},
            note["id"]);
    }
    return found;
  }

  ModelStudy in_export() {
    ModelStudy found;
    for (auto row : post.exported("runs.tsv"))
      add(found, std::stoi(row["duration_s"]),
          {"run", row["participant"], row["session"], row["excluded_for"] != "n/a"});
    for (auto row : post.exported("questionnaires.tsv"))
      add(found, std::stoi(row["moment"]),
          {"rating", row["participant"], row["session"], row["corrected"] == "yes"});
    for (auto row : post.exported("notes.tsv"))
      add(found, std::stoi(row["note"]), {"note", row["participant"], row["session"]});
    return found;
  }

  void expect_report_to_agree() {
    std::map<std::string, std::array<size_t, 2>> n_runs;  // Those that count, and the excluded.
    for (const auto& [number, record] : model)
      n_runs[record.subject][record.is_marked ? 1 : 0] += record.kind == "run" ? 1 : 0;
    for (const auto& [subject, counts] : n_runs) {
      if (counts[0] == 0) continue;
      const report::ReportSummary summary = report::write_report(
          {.paths = {study + "/sub-" + subject}, .output = study + ".html", .is_quick = true});
      EXPECT_EQ((std::array{summary.n_runs, summary.left_out.size()}), counts) << subject;
      for (const auto& [number, record] : model) {
        const bool is_there =
            summary.html.find(fmt::format(">{} said", number)) != std::string::npos;
        EXPECT_EQ(is_there, record.kind == "note" && record.subject == subject) << number;
      }
    }
  }

  std::string any_of(const std::vector<std::string>& choices) {
    return choices[random() % choices.size()];
  }

  // These return work for the console, and change `model` as that work should.
  std::function<void()> new_record(int number) {
    const ModelRecord record{any_of({"run", "run", "rating", "note"}), any_of(list_subjects(study)),
                             any_of(sessions)};
    model[number] = record;
    Json body{{"subject", record.subject}, {"session", record.session}};
    if (record.kind == "run") return request("import", joined(body, post.recording_of(number)));
    if (record.kind == "note")
      return request("note", joined(body, {{"text", fmt::format("{} said", number)}}));
    return request("questionnaire",
                   joined(joined(body, borg(7)), {{"moment", std::to_string(number)}}));
  }

  std::function<void()> mark_or_withdraw(int number) {
    ModelRecord& record = model[number];
    const Json body{{"subject", record.subject}, {record.kind, ids[number]}};
    if (record.kind == "run") {
      record.is_marked = !record.is_marked;
      return request(record.is_marked ? "exclude" : "include",
                     joined(body, {{"reason", "Noise."}}));
    }
    if (record.kind == "rating" && !std::exchange(record.is_marked, true))
      return request("questionnaire",
                     joined(joined(body, borg(9)),
                            {{"moment", std::to_string(number)}, {"corrects", ids[number]}}));
    model.erase(number);
    return request("withdraw", body);
  }

  std::function<void()> correction(int number) {
    const ModelRecord one = model[number];
    const std::string scope = any_of({"all", "session", "record"});
    const std::string to_subject = any_of({"P1", "P2", "P3"});
    const std::string to_session = scope == "all" ? "" : any_of(sessions);
    if (to_subject == one.subject && (scope == "all" || to_session == one.session)) return [] {};
    for (auto& [other, record] : model) {
      if (record.subject != one.subject || (scope == "session" && record.session != one.session) ||
          (scope == "record" && other != number))
        continue;
      record.subject = to_subject;
      if (scope != "all") record.session = to_session;
    }
    Json body{{"subject", one.subject}, {"to_subject", to_subject}, {"to_session", to_session}};
    if (scope == "session") body["session"] = one.session;
    if (scope == "record") body[one.kind] = ids[number];
    return request("refile", body);
  }

  // A run that ends before its first sample must leave nothing.
  std::function<void()> false_start() {
    return [name = RunName{study, any_of(list_subjects(study)), any_of(sessions), "free"}] {
      PendingWork(name.study).begin_run(name, {.sampling_rate_hz = 100});
    };
  }

  std::function<void()> request(const std::string& route, const Json& body) {
    story += fmt::format("{} {}\n", route, body.dump());
    return [this, route, body] { post(route, body); };
  }

  const std::string study = scratch_path(fmt::format("random-records-{}", GetParam()));
  const std::vector<std::string> sessions{"1", "2", "20260105"};
  RecordsConsole post{study};
  std::mt19937 random{static_cast<unsigned>(GetParam())};
  ModelStudy model;
  std::map<int, Json> ids;
  std::string story;
};

TEST_P(RandomRecords, AgreeWithASimpleModelAfterCorrectionsAndCrashes) {
  add_subject(study, "P1");
  add_subject(study, "P2");
  for (int step = 3; step < 40; ++step) {
    const ModelStudy before = model;
    const int known = model.empty() ? 0 : std::next(model.begin(), random() % model.size())->first;
    const size_t kind = model.empty() ? 0 : random() % 10;
    const std::function<void()> work = kind < 4   ? new_record(step)
                                       : kind < 6 ? mark_or_withdraw(known)
                                       : kind < 9 ? correction(known)
                                                  : false_start();
    bool has_ended = true;
    if (random() % 2 == 0) {
      work();
    } else {
      const Crash how = random() % 2 == 0 ? Crash::kKill : Crash::kFullDisk;
      has_ended = cut_off(how, static_cast<int>(random() % 20), work);
    }
    const ModelStudy found = in_console();
    if (!has_ended && found == before) model = before;
    ASSERT_EQ(found, model) << story;
    ASSERT_THAT(each(verify_study(study).problems, &Flaw::text), IsEmpty()) << story;
  }
  EXPECT_EQ(in_export(), model) << story;
  expect_report_to_agree();
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomRecords, ::testing::Range(0, 4));

}  // namespace
}  // namespace ambula::test
