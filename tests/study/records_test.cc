#include "ambula/study/records.h"

#include "ambula/core/lists.h"
#include "ambula/study/run_result.h"
#include "study/study_fixture.h"

namespace ambula {
namespace {

using Records = StudyFolder;

TEST_F(Records, AreEmptyInANewStudy) {
  const StudyRecords records = read_records(study);
  EXPECT_EQ(records.setup, Json::object());
  EXPECT_EQ(records.settings, Json::object());
  EXPECT_TRUE(records.notes.empty() && records.plan.empty() && records.languages.empty());
}

TEST_F(Records, KeepTheSettingsThatAChangeLeavesOut) {
  remember_settings(study, {{"speaks", true}, {"countdown_s", 3}});
  remember_settings(study, {{"speaks", false}});
  remember_setup(study, {{"source", "sim"}, {"device", "sim"}});
  remember_setup(study, {{"device", "none"}});
  const StudyRecords records = read_records(study);
  EXPECT_EQ(records.settings, (Json{{"speaks", false}, {"countdown_s", 3}}));
  EXPECT_EQ(records.setup, (Json{{"source", "sim"}, {"device", "none"}}));
}

TEST_F(Records, LogOnlyWhatChanges) {
  for (int turn = 0; turn < 2; ++turn) {
    remember_setup(study, {{"source", "sim"}});
    remember_settings(study, {{"speaks", true}});
    set_language(study, "A", "de");
    EXPECT_EQ(n_changes(), 3);
  }
}

TEST_F(Records, HaveEachParticipantsLastLanguage) {
  set_language(study, "A", "de");
  set_language(study, "B", "it");
  set_language(study, "A", "es");
  EXPECT_THAT(read_records(study).languages, ElementsAre(Pair("A", "es"), Pair("B", "it")));
}

TEST_F(Records, HaveTheLastPlan) {
  set_plan(study, {{9, {"free"}}});
  set_plan(study, {{2, {"calibration"}}, {10, {"warm-start", "free"}}});
  const StudyRecords records = read_records(study);
  ASSERT_EQ(records.plan.size(), 2);
  EXPECT_THAT(records.plan[1].protocols, ElementsAre("warm-start", "free"));
  EXPECT_EQ(records.n_planned_sessions(), 12);
  set_plan(study, {});
  EXPECT_EQ(read_records(study).n_planned_sessions(), 0);
}

TEST_F(Records, RefuseAPlanWithAnEmptyStageAndKeepTheOldOne) {
  set_plan(study, {{1000, {"free"}}});
  EXPECT_TRUE(refuses([&] { set_plan(study, {{1, {"free"}}, {0, {"free"}}}); }, {"1 to 1000"}));
  EXPECT_TRUE(refuses([&] { set_plan(study, {{1001, {"free"}}}); }, {"1 to 1000"}));
  EXPECT_TRUE(refuses([&] { set_plan(study, {{1, {}}}); }, {"no protocol"}));
  EXPECT_EQ(read_records(study).n_planned_sessions(), 1000);
}

TEST_F(Records, KeepNotesInOrderAndWordForWord) {
  const std::string text = "„Müde“,\tand \"slow\"\non the second line";
  add_note(study, {.subject = "A", .session = "1", .text = "  " + text + "\n"});
  add_note(study, {.subject = "B", .session = "2", .text = std::string(4000, 'x')});
  const std::vector<StudyNote> notes = read_records(study).notes;
  ASSERT_EQ(notes.size(), 2);
  EXPECT_EQ(notes[0].text, text);
  EXPECT_THAT(notes[0].time, testing::MatchesRegex("20..-..-..T..:..:......."));
  EXPECT_EQ(notes[1].subject + notes[1].session, "B2");
}

TEST_F(Records, RefuseANoteThatIsEmptyOrTooLong) {
  EXPECT_TRUE(refuses([&] { add_note(study, {.subject = "A", .text = " \n"}); }, {"empty"}));
  EXPECT_TRUE(refuses([&] { add_note(study, {.subject = "A", .text = std::string(4001, 'x')}); },
                      {"too long"}));
  EXPECT_EQ(n_changes(), 0);
}

TEST_F(Records, ExcludeARunWithItsReasonUntilItIsIncluded) {
  const RunFiles run = add_run("A", "1");
  const std::string name = run.stem.filename();
  add_run("A", "1");
  exclude_run(study, name, "The cap slipped.");
  EXPECT_THAT(read_exclusions(study), ElementsAre(Pair(name, "The cap slipped.")));
  EXPECT_EQ(open_recording(run.raw("eeg.vhdr"))->info().n_samples, 2);
  include_run(study, name);
  EXPECT_THAT(read_exclusions(study), IsEmpty());
  EXPECT_EQ(n_changes(), 2);
}

TEST_F(Records, RefuseAnExclusionWithoutARunOrAReason) {
  const std::string name = add_run("A", "1").stem.filename();
  EXPECT_TRUE(refuses([&] { exclude_run(study, name, ""); }, {"reason"}));
  EXPECT_TRUE(refuses([&] { exclude_run(study, "other", "Why not?"); }, {"no run 'other'"}));
  EXPECT_TRUE(refuses([&] { include_run(study, "other"); }, {"no run 'other'"}));
  EXPECT_EQ(n_changes(), 0);
}

TEST_F(Records, SurviveDamagedEntriesAndALineThatWasCutOff) {
  add_note(study, {.subject = "A", .text = "before"});
  const std::string log = study + "/derivatives/ambula/changes.jsonl";
  write_file(log, read_file(log) + "not JSON\n" + R"({"version":1,"what":"note"})" + "\n" +
                      R"({"version":1,"what":"no)");
  add_note(study, {.subject = "A", .text = "after"});
  const std::vector<StudyNote> notes = read_records(study).notes;
  ASSERT_EQ(notes.size(), 2);
  EXPECT_EQ(notes[0].text + notes[1].text, "beforeafter");
}

TEST_F(Records, NameWhoMadeEachChange) {
  add_note(study, {.subject = "A", .text = "one"});
  {
    const ActingAs author({"Eva"});
    add_note(study, {.subject = "A", .text = "two"});
  }
  add_note(study, {.subject = "A", .text = "three"});
  const std::vector<std::string> names = each(read_records(study).notes, &StudyNote::by);
  EXPECT_THAT(names, ElementsAre(testing::AllOf(Not(""), Not("Eva")), "Eva", names[0]));
}

TEST_F(Records, OrderSessionsByTheDatesThatTheyAreNamedBy) {
  for (const char* session : {"20261218", "20261214", "20261218", "20261216"})
    add_run("A", session);
  EXPECT_THAT(each(read_results(study, "A"), &RunResult::session),
              ElementsAre("20261214", "20261216", "20261218", "20261218"));
  EXPECT_TRUE(noon_of_session("20240229"));
  for (const char* label : {"20260231", "20260229", "20261301", "2026121", "2026121x"})
    EXPECT_FALSE(noon_of_session(label)) << label;
}

TEST_F(Records, OfALaterReleaseAreRefused) {
  log_change(study, "note", {{"version", kChangeLogVersion + 1}});
  EXPECT_TRUE(refuses([&] { read_records(study); }, {"later release"}));
}

TEST_F(Records, DescribeEachChangeByWhatItChanged) {
  const auto last = [&] { return describe_change(read_changes(study).back()); };
  remember_settings(study, {{"countdown_s", 3}, {"speaks", true}});
  EXPECT_THAT(last(), HasSubstr("countdown s 3, speaks yes"));
  add_note(study, {.subject = "A", .text = "Tired."});
  EXPECT_THAT(last(), HasSubstr("A: Tired."));
  const std::string name = add_run("A", "1").stem.filename();
  exclude_run(study, name, "Asleep.");
  EXPECT_THAT(last(), HasSubstr(name + ": Asleep."));
  log_change(study, "weather", {{"sky", "grey"}});
  EXPECT_THAT(last(), HasSubstr("sky grey"));
}

}  // namespace
}  // namespace ambula
