#include "ambula/report/course_tables.h"
#include "report/made_up_study.h"
#include "study/study_fixture.h"

namespace ambula::report {
namespace {

using testing::IsSupersetOf;

class Export : public StudyFolder {
 protected:
  std::vector<Row> rows(const std::string& name) { return rows_in(export_tables(study).at(name)); }
};

TEST_F(Export, HasARowForEachTrial) {
  const RunFiles run = add_run("A", "1", "6.5\tcued_trial\t4.000 2.500 attempt detected\n");
  write_file(run.raw("events.tsv"),
             "onset\tduration\ttrial_type\toutcome\tdecision\targuments\n"
             "1\t9\ttrial attempt\thit\tmove\tn/a\n"
             "4\t2.5\tclass/move\tn/a\tn/a\tn/a\n"
             "6.5\t0\tcommand ASSIST\tn/a\tn/a\tangle_deg=45\n"
             "7\t0\tdevice ASSISTING\tn/a\tn/a\tn/a\n"
             "9.5\t0\tdevice STANDING\tn/a\tn/a\tn/a\n"
             "10\t2\ttrial catch\tn/a\tn/a\tn/a\n"
             "12\t0\ttrial given up\tn/a\tn/a\tn/a\n");
  const std::vector<Row> trials = rows("trials.tsv");
  ASSERT_EQ(trials.size(), 2);
  EXPECT_THAT(trials[0], IsSupersetOf(Row{{"participant", "A"},
                                          {"trial", "1"},
                                          {"kind", "attempt"},
                                          {"asked", "move"},
                                          {"outcome", "hit"},
                                          {"finding", "detected"},
                                          {"finding_s", "2.5"},
                                          {"given_up", "no"},
                                          {"command", "ASSIST"},
                                          {"command_s", "5.5"},
                                          {"arguments", "angle_deg=45"},
                                          {"moving_s", "2.5"}}));
  EXPECT_THAT(trials[1], IsSupersetOf(Row{{"kind", "catch"},
                                          {"finding", "n/a"},
                                          {"given_up", "yes"},
                                          {"command", "n/a"},
                                          {"moving_s", "0"}}));
}

TEST_F(Export, ReadsOlderEventsAndNamesDamagedOnes) {
  write_file(add_run("A", "1").raw("events.tsv"),
             "onset\tduration\ttrial_type\n1\t4\tclass/rest\n5\t4\tclass/move\n");
  write_file(add_run("A", "2").raw("events.tsv"), "onset\tduration\ttrial_type\n");
  write_file(add_run("A", "3").raw("events.tsv"), "not a table");
  const std::vector<Row> trials = rows("trials.tsv");
  ASSERT_EQ(trials.size(), 3);
  EXPECT_THAT(trials[1],
              IsSupersetOf(Row{{"kind", "move"}, {"outcome", "n/a"}, {"moving_s", "n/a"}}));
  EXPECT_THAT(trials[2], IsSupersetOf(Row{{"kind", "unreadable"}, {"session", "3"}}));
}

TEST_F(Export, KeepsTheLabsColumnsAndEachSessionsGroup) {
  add_run("A", "1");
  add_run("A", "2");
  write_file(study + "/participants.tsv",
             "participant_id\tGroup\tHeight (cm)\tsessions\tsite\nsub-A\texo\t171\t15\t007\n");
  write_file(study + "/participants.json", R"({"site": {"Description": "The clinic."}})");
  write_file(study + "/sub-A/sub-A_sessions.tsv",
             "session_id\tgroup\tpain_s\nses-2\tcontrol\t-3\nses-late\tn/a\t4\n");
  EXPECT_THAT(rows("participants.tsv").at(0), IsSupersetOf(Row{{"group", "exo"},
                                                               {"Height (cm)", "171"},
                                                               {"sessions", "2"},
                                                               {"own_sessions", "15"},
                                                               {"site", "007"}}));
  EXPECT_THAT(rows("sessions.tsv"),
              ElementsAre(IsSupersetOf(Row{{"group", "exo"}, {"pain_s", "n/a"}}),
                          IsSupersetOf(Row{{"group", "control"}, {"pain_s", "-3"}}),
                          IsSupersetOf(Row{{"session", "late"}, {"runs", "0"}, {"pain_s", "4"}})));
  EXPECT_THAT(
      rows("dictionary.tsv"),
      testing::Contains(IsSupersetOf(Row{{"column", "site"}, {"description", "The clinic."}})));
}

TEST_F(Export, DescribesEveryColumn) {
  add_run("A", "1", "0\ttherapy\treal\n");
  std::vector<std::string> columns;
  for (const auto& [name, tsv] : export_tables(study)) {
    for (const std::string& column : split(split(tsv, '\n')[0], '\t')) {
      if (name != "dictionary.tsv") columns.push_back(name + " " + column);
    }
  }
  std::vector<std::string> described;
  for (const Row& row : rows("dictionary.tsv")) {
    if (!row.at("description").empty())
      described.push_back(row.at("table") + " " + row.at("column"));
  }
  EXPECT_THAT(columns, testing::Contains("therapy.tsv contingency"));
  EXPECT_THAT(described, testing::UnorderedElementsAreArray(columns));
}

}  // namespace
}  // namespace ambula::report
