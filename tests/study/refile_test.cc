#include "ambula/study/refile.h"

#include "ambula/analysis/participants.h"
#include "ambula/analysis/questionnaires.h"
#include "ambula/core/lists.h"
#include "ambula/study/groups.h"
#include "ambula/study/records.h"
#include "ambula/study/run_result.h"
#include "ambula/study/stored_models.h"
#include "study/study_fixture.h"

namespace ambula {
namespace {

// A has two sessions, each with a run, a model, a note, a rating and a group.
class Refile : public StudyFolder {
 protected:
  Refile() {
    add_session("A", "1", 11);
    add_session("A", "2", 12);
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
  EXPECT_THAT(refile(study, {.subject = "A", .to_subject = "sub-B"}), IsEmpty());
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
  EXPECT_EQ(load_answers(study, "B").size(), 1);
}

TEST_F(Refile, KeepsFilesThatItDoesNotKnowAndSaysSo) {
  write_file(study + "/sub-A/ses-1/consent.pdf", "signed");
  EXPECT_THAT(refile(study, {.subject = "A", .to_subject = "B"}), ElementsAre(HasSubstr("sub-A")));
  EXPECT_EQ(read_file(study + "/sub-A/ses-1/consent.pdf"), "signed");
  EXPECT_EQ(read_results(study, "B").size(), 2);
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
