#include "ambula/study/refile.h"

#include "ambula/analysis/participants.h"
#include "ambula/analysis/questionnaires.h"
#include "ambula/core/lists.h"
#include "ambula/io/run_manifest.h"
#include "ambula/platform/system.h"
#include "ambula/session/tuning.h"
#include "ambula/study/groups.h"
#include "ambula/study/records.h"
#include "ambula/study/run_result.h"
#include "ambula/study/stored_models.h"
#include "ambula/study/verify.h"
#include "study/crashes.h"
#include "study/study_fixture.h"
#include "support/checkout.h"

namespace ambula {
namespace {

// A has two sessions, each with a run, a model, a note, a rating and a group.
class Refile : public StudyFolder {
 protected:
  Refile() {
    add_session("A", "1", 11);
    add_session("A", "2", 12);
  }

  void TearDown() override {
    EXPECT_THAT(each(verify_study(study).problems, &Flaw::text), IsEmpty());
  }

  void add_session(const std::string& subject, const std::string& session, double exertion) {
    const std::string tag = subject + session;
    const size_t number = stored_models(study, subject).size() + 1;
    const RunFiles run = add_run(subject, session, fmt::format("0\tmodel\t{:03}-auto\n", number));
    store_model(study, subject, "model " + tag,
                {{"decoder", "auto"},
                 {"session", session},
                 {"runs", {RunFiles{"", run.stem}.raw("eeg.vhdr")}}});
    add_note(study, {.subject = subject, .session = session, .text = "note " + tag});
    store_answers(study, subject, {"Borg", session, "", {exertion}});
    set_session_group(study, subject, session, "group " + tag);
  }

  // add_run() gives each run's samples its own number, which tells it wherever it lies.
  static float number_of(const std::string& header) {
    SampleChunk chunk;
    open_recording(header)->next(chunk);
    return chunk.samples.at(0).at(0);
  }

  // Returns "SESSION: WHAT" for all that is filed under a participant.
  std::vector<std::string> filed_under(const std::string& subject) const {
    std::vector<std::string> filed;
    const auto add = [&](const std::string& session, const std::string& what) {
      filed.push_back(session + ": " + what);
    };
    for (const RunResult& run : read_results(study, subject))
      add(run.session(), fmt::format("run {:g}", number_of(run.logged.files.raw("eeg.vhdr"))));
    for (const StoredModel& model : stored_models(study, subject))
      add(model.training["session"], read_file(model.path));
    for (const StudyNote& note : read_records(study).notes) {
      if (note.subject == subject) add(note.session, note.text);
    }
    for (const ScoredAnswers& scored : load_answers(study, subject))
      add(scored.answers.session, fmt::format("Borg {:g}", *scored.answers.ratings[0]));
    for (const auto& [session, cells] : read_sessions(study, subject)) {
      if (cells.contains("group")) add(session, cells.at("group"));
    }
    std::ranges::sort(filed);
    return filed;
  }
};

TEST_F(Refile, MovesAllOfAPersonAndRetiresTheirCode) {
  set_group(study, "A", "sham");
  set_language(study, "A", "de");
  const std::vector<std::string> before = filed_under("A");
  ASSERT_EQ(before.size(), 10);
  EXPECT_THAT(refile(study, {.subject = "A", .to_subject = "sub-B"}).warnings, IsEmpty());
  EXPECT_EQ(filed_under("B"), before);
  EXPECT_THAT(filed_under("A"), IsEmpty());
  EXPECT_THAT(list_subjects(study), ElementsAre("B"));
  EXPECT_THAT(read_groups(study), ElementsAre(Pair("B", "sham")));
  EXPECT_THAT(read_records(study).languages, ElementsAre(Pair("B", "de")));
}

TEST_F(Refile, MovesOneSessionAndLeavesTheOthers) {
  refile(study, {"A", "2", "B", "7"});
  EXPECT_THAT(filed_under("A"),
              ElementsAre("1: Borg 11", "1: group A1", "1: model A1", "1: note A1", "1: run 1"));
  EXPECT_THAT(filed_under("B"),
              ElementsAre("7: Borg 12", "7: group A2", "7: model A2", "7: note A2", "7: run 2"));
}

TEST_F(Refile, IsUndoneByTheOppositeMove) {
  const std::vector<std::string> before = filed_under("A");
  for (const Refiling& move :
       std::vector<Refiling>{{"A", "", "B", ""}, {"A", "2", "A", "3"}, {"A", "1", "C", "5"}}) {
    refile(study, move);
    EXPECT_NE(filed_under("A"), before);
    refile(study, {move.to_subject, move.to_session, move.subject, move.session});
    EXPECT_EQ(filed_under("A"), before) << move.to_subject;
  }
}

TEST_F(Refile, JoinsAnotherPersonWithoutReplacingARunOrAModel) {
  add_session("B", "1", 13);
  refile(study, {.subject = "A", .to_subject = "B"});
  EXPECT_THAT(filed_under("B"),
              testing::IsSupersetOf({"1: run 1", "2: run 2", "1: run 3", "1: model A1",
                                     "2: model A2", "1: model B1", "1: Borg 11", "1: Borg 13"}));
  // Each run still names the model that it used, and that model the run that it learnt from.
  const std::vector<RunResult> runs = read_results(study, "B");
  const std::vector<StoredModel> models = stored_models(study, "B");
  ASSERT_EQ(runs.size(), 3);
  for (const RunResult& run : runs) {
    const auto model = std::ranges::find(
        models, run.model, [](const StoredModel& one) { return one.path.stem().string(); });
    ASSERT_NE(model, models.end());
    EXPECT_EQ(study + "/" + model->training["runs"][0].get<std::string>(),
              run.logged.files.raw("eeg.vhdr"));
  }
}

TEST_F(Refile, TakesAnExclusionAlongAndFreesTheOldName) {
  const std::string name = read_results(study, "A").at(0).name();
  exclude_run(study, name, "Asleep.");
  refile(study, {"A", "1", "B", ""});
  EXPECT_EQ(read_results(study, "B").at(0).exclusion, "Asleep.");
  add_run("A", "1");
  EXPECT_THAT(each(read_results(study, "A"), &RunResult::exclusion), testing::Each(std::nullopt));
}

TEST_F(Refile, MovesARatingAsItWasCorrected) {
  correct_answers(study, "A", load_answers(study, "A").at(0).entry, {"Borg", "1", "", {9}});
  refile(study, {"A", "1", "B", ""});
  EXPECT_THAT(filed_under("B"), testing::Contains("1: Borg 9"));
  ASSERT_EQ(load_answers(study, "B").size(), 1);
  EXPECT_TRUE(load_answers(study, "B")[0].is_corrected);
}

TEST_F(Refile, KeepsFilesThatItDoesNotKnowAndSaysSo) {
  write_file(study + "/sub-A/ses-1/consent.pdf", "signed");
  set_group(study, "A", "sham");
  EXPECT_THAT(refile(study, {.subject = "A", .to_subject = "B"}).warnings,
              ElementsAre(HasSubstr("sub-A")));
  EXPECT_EQ(read_file(study + "/sub-A/ses-1/consent.pdf"), "signed");
  EXPECT_THAT(read_groups(study), ElementsAre(Pair("B", "sham")));
  EXPECT_EQ(read_results(study, "B").size(), 2);
}

TEST_F(Refile, ChangesNoIdentity) {
  const auto identities = [&](const std::string& subject) {
    std::vector<std::string> ids = each(find_runs(study, subject), run_id);
    for (const ScoredAnswers& scored : load_answers(study, subject)) ids.push_back(scored.id);
    for (const StudyNote& note : read_records(study).notes) ids.push_back(note.id);
    return ids;
  };
  // These are as release 0.2 wrote them, without identities.
  const RunFiles old = add_run("A", "3");
  {
    StudyChange change(study);
    change.remove(old.extra(kManifestEnding));
    change.commit();
  }
  AppendFile(subject_extras(study, "A") / "questionnaires.jsonl", AppendFile::Mode::kContinue)
      .write(R"({"version":1,"questionnaire":"Borg","session":"3","moment":"","ratings":[9]})");
  for (int twice = 0; twice < 2; ++twice)
    log_change(study, "note", {{"time", "1"}, {"subject", "A"}, {"session", "3"}, {"text", "x"}});
  const std::vector<std::string> before = identities("A");
  EXPECT_EQ(distinct(before).size(), 10);
  refile(study, {.subject = "A", .to_subject = "B"});
  EXPECT_EQ(identities("B"), before);
}

TEST_F(Refile, MovesOneRatingOrNoteAndNothingElse) {
  refile(study, {.subject = "A", .to_subject = "B", .rating = load_answers(study, "A")[1].id});
  refile(study, {.subject = "A",
                 .to_subject = "B",
                 .to_session = "5",
                 .note = read_records(study).notes[0].id});
  EXPECT_THAT(filed_under("B"), ElementsAre("2: Borg 12", "5: note A1"));
  EXPECT_EQ(filed_under("A").size(), 8);
}

TEST_F(Refile, MovesOneRunWithTheModelThatLearnedFromItAlone) {
  add_run("A", "2", "0\tmodel\t002-auto\n");
  refile(study, {.subject = "A", .to_subject = "B", .run = run_id(find_runs(study, "A")[1])});
  EXPECT_THAT(filed_under("B"), ElementsAre("2: model A2", "2: run 2"));
  EXPECT_THAT(each(read_results(study, "A"), &RunResult::model),
              ElementsAre("001-auto", "B's 001-auto"));
}

TEST_F(Refile, NeverLetsARunNameAModelThatItDidNotUse) {
  add_session("B", "1", 13);
  add_run("A", "3", "0\tmodel\t001-auto\n");
  refile(study, {"A", "3", "B", ""});
  EXPECT_EQ(read_results(study, "B").back().model, "A's 001-auto");
  refile(study, {.subject = "A", .to_subject = "B"});
  const std::string name = read_results(study, "B").back().model;
  EXPECT_EQ(read_file(models_folder(study, "B") / (name + ".model")), "model A1");
}

TEST_F(Refile, MovesASessionWithoutRuns) {
  store_answers(study, "A", {"Borg", "3", "", {7}});
  refile(study, {"A", "3", "A", "4"});
  EXPECT_THAT(sessions_of(study, "A"), ElementsAre("1", "2", "4"));
}

TEST_F(Refile, LeavesTheNewestModelLastEvenOfAnEarlierRelease) {
  add_session("B", "3", 13);
  const auto models_of_b = [&] {
    return each(stored_models(study, "B"), [](auto& model) { return read_file(model.path); });
  };
  refile(study, {"A", "2", "B", ""});
  EXPECT_THAT(models_of_b(), ElementsAre("model A2", "model B3"));

  add_session("C", "4", 14);
  for (const char* subject : {"A", "C"}) {
    StoredModel model = stored_models(study, subject).at(0);
    model.training.erase(kStoredAtField);
    write_file(model.record(), to_text(model.training));
  }
  refile(study, {"A", "1", "C", ""});
  EXPECT_EQ(read_file(stored_models(study, "C").back().path), "model C4");
}

TEST_F(Refile, HandsOnTheThresholdsGroupAndLanguageOfASession) {
  const std::string path = test::checkout_path("tests/cli/stored/0.2/tangent.model");
  const Model model = load_model(path);
  store_model(study, "A", read_file(path), {{"decoder", "tangent"}, {"session", "2"}});
  keep_tuning(study, "A", model, {.thresholds = {0.93, 0.4}});
  set_group(study, "A", "sham");
  set_language(study, "A", "de");
  EXPECT_THAT(refile(study, {"A", "2", "B", ""}).warnings, IsEmpty());
  EXPECT_EQ(kept_tuning(study, "B", model).value_or(Tuning{}).thresholds.start, 0.93);
  EXPECT_THAT(read_groups(study), ElementsAre(Pair("A", "sham"), Pair("B", "sham")));
  EXPECT_THAT(read_records(study).languages, ElementsAre(Pair("A", "de"), Pair("B", "de")));
}

TEST_F(Refile, OverwritesNothingThatTheRightPersonHas) {
  add_session("B", "1", 13);
  for (const auto& [subject, group, language] :
       {std::tuple("B", "exo", "it"), {"A", "sham", "de"}}) {
    set_group(study, subject, group);
    set_language(study, subject, language);
  }
  EXPECT_THAT(
      refile(study, {.subject = "A", .to_subject = "B"}).warnings,
      ElementsAre(HasSubstr("keeps its group group B1"), HasSubstr("stays in the group exo")));
  EXPECT_THAT(read_session_groups(study, "B"),
              ElementsAre(Pair("1", "group B1"), Pair("2", "group A2")));
  EXPECT_THAT(read_groups(study), ElementsAre(Pair("B", "exo")));
  EXPECT_THAT(read_records(study).languages, ElementsAre(Pair("B", "it")));
}

TEST_F(Refile, IsFollowedByEntriesOfAnyKindButNotByLaterOnes) {
  const std::string run = find_runs(study, "A")[0].stem.filename();
  log_change(study, "mood", {{"subject", "A"}});
  log_change(study, "mood", {{"subject", "A"}, {"session", "2"}});
  log_change(study, "mood", {{"subject", "A"}, {"session", "1"}, {"run", run}});
  refile(study, {"A", "2", "B", "7"});
  refile(study, {.subject = "A", .to_subject = "C", .to_session = "8", .run = run});
  refile(study, {.subject = "A", .to_subject = "D"});
  log_change(study, "mood", {{"subject", "A"}});
  std::vector<std::string> places;
  for (const Json& change : read_changes(study)) {
    if (change["what"] == "mood")
      places.push_back(text_in(change, "subject") + text_in(change, "session"));
  }
  EXPECT_THAT(places, ElementsAre("D", "B7", "C8", "A"));
}

TEST_F(Refile, QueriesACodeThatLooksLikeAnother) {
  add_subject(study, "P04");
  if (platform::kIsWindows) {
    EXPECT_TRUE(
        refuses([&] { refile(study, {.subject = "A", .to_subject = "p04", .is_new = true}); },
                {"p04 from P04"}));
    EXPECT_TRUE(refuses([&] { refile(study, {.subject = "A", .to_subject = "a"}); }, {"a from A"}));
    return;
  }
  EXPECT_TRUE(refuses([&] { refile(study, {"A", "1", "p04", ""}); }, {"has P04 already"}));
  refile(study, {.subject = "A", .session = "1", .to_subject = "p04", .is_new = true});
  refile(study, {.subject = "A", .to_subject = "a"});
  EXPECT_THAT(list_subjects(study), ElementsAre("P04", "a", "p04"));
}

TEST_F(Refile, WaitsUntilNeitherPersonIsBeingRecorded) {
  add_subject(study, "B");
  PendingWork under_way(study);
  under_way.begin_run({study, "B", "1", "free"}, {.sampling_rate_hz = 100});
  EXPECT_TRUE(refuses([&] { refile(study, {"A", "1", "B", ""}); }, {"B is being recorded"}));
  EXPECT_TRUE(refuses([&] { refile(study, {"B", "", "C", ""}); }, {"B is being recorded"}));
  refile(study, {"A", "1", "C", ""});
}

TEST_F(Refile, HappensWhollyOrNotAtAllWhereverItIsCutOff) {
  const std::vector<std::string> before = filed_under("A");
  test::cut_off_everywhere(
      study, [&] { refile(study, {.subject = "A", .to_subject = "B"}); },
      [&] {
        const std::vector<std::string> subjects = list_subjects(study);
        EXPECT_EQ(subjects.size(), 1);
        EXPECT_EQ(find_runs(study).size(), 2);
        EXPECT_EQ(filed_under(subjects.at(0)), before);
        TearDown();
        return subjects[0] == "B";
      });
}

TEST_F(Refile, ChangesNothingIfItIsRefused) {
  const auto before = contents();
  const auto is_refused = [&](const Refiling& refiling, std::string_view why) {
    return refuses([&] { refile(study, refiling); }, {why});
  };
  EXPECT_TRUE(is_refused({"Z", "", "B", ""}, "no participant 'Z'"));
  EXPECT_TRUE(is_refused({"A", "", "B 2", ""}, "The right code"));
  EXPECT_TRUE(is_refused({"A", "1", "B", "day one"}, "The right session"));
  EXPECT_TRUE(is_refused({"A", "", "B", "3"}, "Only one session"));
  EXPECT_TRUE(is_refused({"A", "1", "A", ""}, "there already"));
  EXPECT_TRUE(is_refused({"A", "9", "B", ""}, "session 9"));
  EXPECT_EQ(contents(), before);
}

}  // namespace
}  // namespace ambula
