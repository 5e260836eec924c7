#include "ambula/study/groups.h"

#include "ambula/analysis/participants.h"
#include "ambula/study/refile.h"
#include "study/study_fixture.h"

namespace ambula {
namespace {

class Groups : public StudyFolder {
 protected:
  const std::string table = study + "/participants.tsv";
};

TEST_F(Groups, AreSetChangedAndCleared) {
  add_subject(study, "B");
  EXPECT_THAT(read_groups(study), IsEmpty());
  set_group(study, "A", "sham");
  set_group(study, "B", "sham");
  set_group(study, "A", "therapy");
  EXPECT_THAT(read_groups(study), ElementsAre(Pair("A", "therapy"), Pair("B", "sham")));
  set_group(study, "B", "");
  EXPECT_THAT(read_groups(study), ElementsAre(Pair("A", "therapy")));
}

TEST_F(Groups, AreLoggedWithTheEarlierOneAndOnlyIfTheyChange) {
  set_group(study, "A", "sham");
  set_group(study, "A", "sham");
  set_group(study, "A", "therapy");
  ASSERT_EQ(n_changes(), 2);
  EXPECT_EQ(read_changes(study)[1]["was"], "sham");
}

TEST_F(Groups, LeaveALabsOwnColumnsAlone) {
  write_file(table, "participant_id\tage\tGroup\tside\r\nsub-A\t61\told\tleft\r\nsub-B\t45\r\n");
  set_group(study, "B", "new");
  EXPECT_EQ(read_file(table),
            "participant_id\tage\tGroup\tside\nsub-A\t61\told\tleft\nsub-B\t45\tnew\tn/a\n");
}

TEST_F(Groups, AreRefusedIfTheTableCouldNotHoldThem) {
  const auto before = contents();
  for (const std::string& name : {std::string("a\tb"), std::string("=1+1"), std::string(61, 'g')}) {
    EXPECT_TRUE(refuses([&] { set_group(study, "A", name); }, {"cannot be named"})) << name;
    EXPECT_TRUE(refuses([&] { set_session_group(study, "A", "1", name); }, {"cannot be named"}));
  }
  EXPECT_TRUE(refuses([&] { set_group(study, "Z", "sham"); }, {"no row for Z"}));
  EXPECT_EQ(contents(), before);
  EXPECT_NO_THROW(require_group_name(std::string(60, 'g')));
}

TEST_F(Groups, DoNotOverwriteATableOfAnotherForm) {
  write_file(table, "participant_id,group\nsub-A,old\n");
  const auto before = contents();
  EXPECT_TRUE(refuses([&] { set_group(study, "A", "new"); }, {"participants.tsv", "tabs"}));
  EXPECT_EQ(contents(), before);
}

TEST_F(Groups, OfOneSessionLeaveTheParticipantsOwn) {
  set_group(study, "A", "sham");
  set_session_group(study, "A", "2", "therapy");
  set_session_group(study, "A", "3", "therapy");
  set_session_group(study, "A", "3", "");
  Participants sessions = read_sessions(study, "A");
  EXPECT_EQ(sessions["2"]["group"], "therapy");
  EXPECT_FALSE(sessions["3"].contains("group"));
  EXPECT_THAT(read_groups(study), ElementsAre(Pair("A", "sham")));
  EXPECT_EQ(n_changes(), 4);
}

TEST_F(Groups, MergedRowsFillOnlyEmptyCells) {
  write_file(table, "participant_id\tage\tgroup\nsub-A\t61\tsham\nsub-B\tn/a\ttherapy\n");
  refile(study, {.subject = "A", .to_subject = "B"});
  EXPECT_EQ(read_file(table), "participant_id\tage\tgroup\nsub-B\t61\ttherapy\n");
}

}  // namespace
}  // namespace ambula
