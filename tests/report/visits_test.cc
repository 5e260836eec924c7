#include "ambula/analysis/chosen_measures.h"
#include "ambula/core/lists.h"
#include "report/made_up_study.h"

namespace ambula::report {
namespace {

class Visits : public MadeUpStudy {
 protected:
  std::vector<size_t> visits_of(size_t person, const std::vector<std::string>& uncounted = {}) {
    warnings = number_visits(people, inputs, uncounted);
    return each(people[person].days, [](const Day& day) { return *day.visit + 1; });
  }

  std::vector<std::string> warnings;
};

TEST_F(Visits, FollowNumbersInAnySpellingAndOrder) {
  add_person({"v1", "v2", "v9", "v10"});
  add_person({"V01", "V10", "V09"});
  add_person({"v2", "v10"});
  EXPECT_THAT(visits_of(1), ElementsAre(1, 4, 3));
  EXPECT_THAT(visits_of(2), ElementsAre(2, 4));
  EXPECT_THAT(warnings, IsEmpty());
}

TEST_F(Visits, KeepANumberThatNobodyHasUnlessTheGapsAreWide) {
  add_person({"1", "2", "4"});
  EXPECT_THAT(visits_of(0), ElementsAre(1, 2, 4));
  people.clear();
  inputs = {};
  add_person({"week0", "week4", "week12"});
  EXPECT_THAT(visits_of(0), ElementsAre(1, 2, 3));
}

TEST_F(Visits, FollowNamesThatPeopleShare) {
  add_person({"pre", "post"});
  add_person({"pre", "mid", "post"});
  add_person({"post"});
  EXPECT_THAT(visits_of(0), ElementsAre(1, 3));
  EXPECT_THAT(visits_of(2), ElementsAre(3));
}

TEST_F(Visits, AreCountedWhereEachPersonHasOtherLabels) {
  add_person({"101", "102"});
  add_person({"201", "202"});
  EXPECT_THAT(visits_of(1), ElementsAre(1, 2));
  EXPECT_THAT(warnings, IsEmpty());
}

TEST_F(Visits, AreNotDatesAndTheReportSaysWhenItMustCount) {
  add_person({"20260105", "20260107", "20260109"});
  add_person({"20260107", "20260112"});
  EXPECT_THAT(visits_of(1), ElementsAre(1, 2));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("column 'visit' of sub-P2_sessions.tsv")));
  write_sessions("P2", "session_id\tvisit\nses-20260112\t3\n");
  EXPECT_THAT(visits_of(1), ElementsAre(1, 3));
  EXPECT_THAT(warnings, IsEmpty());
  write_sessions("P2", "session_id\tvisit\nses-20260107\t2\nses-20260112\tlast\n");
  EXPECT_THAT(visits_of(1), ElementsAre(2, 3));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("'last' of ses-20260112 is not used")));
}

TEST_F(Visits, KeepThePlaceOfAnExcludedSessionButNotOfARehearsal) {
  add_person({"20260101", "20260105", "20260109"}).days.erase(people[0].days.begin());
  inputs.excluded[path_of("P1", "20260107")] = "The cap slipped";
  EXPECT_THAT(visits_of(0, {path_of("P1", "20260101")}), ElementsAre(1, 3));
}

TEST_F(Visits, GiveTheSameSlopeWithOrWithoutAMissedOne) {
  add_person({"1", "2", "3", "4"}, "all", {1, 2, 3, 4});
  add_person({"1", "4"}, "all", {1, 4});
  visits_of(0);
  EXPECT_DOUBLE_EQ(slope_of(people[1], kSeparability), 1);
}

using ChosenMeasures = MadeUpStudy;

TEST_F(ChosenMeasures, ComeFromAmbulaOrFromTheStudysTables) {
  add_person({"1", "2"}).days[0].measures["ten-metre speed"] = 1;
  inputs.participants["P1"] = {{"age", "61"}, {"wisci", "3"}};
  write_sessions("P1", "session_id\tWISCI\nses-2\t7,5\n");
  const std::vector<std::string> names{"Separability", "ten-metre.speed", "Age", "WISCI"};
  EXPECT_THAT(choose_measures(names, people, inputs.participants),
              ElementsAre("separability", "ten-metre speed", "age", "wisci"));
  EXPECT_THAT(by_visit(people[0], "age", 2), ElementsAre(61, 61));
  EXPECT_THAT(by_visit(people[0], "wisci", 2), ElementsAre(3, 7.5));
}

TEST_F(ChosenMeasures, AreRefusedIfMisspeltOrNoNumbers) {
  add_person({"1"});
  inputs.participants["P1"] = {{"age", "old"}};
  const auto choosing = [&](const std::string& name) {
    return [=, this] { choose_measures({&name, 1}, people, inputs.participants); };
  };
  EXPECT_TRUE(refuses(choosing("seperability"), {"seperability", "Choose from: separability"}));
  EXPECT_TRUE(refuses(choosing("age"), {"participants.tsv", "'old'", "sub-P1"}));
}

}  // namespace
}  // namespace ambula::report
