#include "ambula/study/copy_study.h"
#include "ambula/study/enrolment.h"
#include "ambula/study/groups.h"
#include "ambula/study/refile.h"
#include "ambula/study/trial_outcome.h"
#include "study/study_fixture.h"

namespace ambula {
namespace {

std::string crossover_design(int seed) {
  return fmt::format("seed = {}\n", seed) + R"(blinded = true
layout = "crossover"
block_sizes = [2]
outcome = "ten-metre.speed"
visits = [{ name = "a", treatments = 1 }, { name = "middle" }, { name = "b", treatments = 1 }, { name = "end" }]
arms.real.protocols = ["therapy"]
arms.sham = { protocols = ["therapy"], sham = { rate = 0.7, delay_s = 2 } }
)";
}

class TrialRecords : public StudyFolder {
 protected:
  static void begin_trial(const std::string& folder, int seed,
                          const std::vector<std::string>& subjects) {
    make_folder(folder + "/code");
    write_file(design_path(folder), crossover_design(seed));
    for (const std::string& subject : subjects) enrol(folder, {subject});
  }

  TrialRecords() { begin_trial(study, 1, {"P1", "P2"}); }
  Enrolment person(const std::string& subject) { return *read_trial(study)->find(subject); }
};

TEST_F(TrialRecords, AnArmFollowsACorrectedCodeAndNoCorrectionChangesOrShowsOne) {
  const size_t sequence = person("P1").sequence;
  add_run("P1", "a01");
  refile(study, {.subject = "P1", .to_subject = "Q7"});
  EXPECT_EQ(person("Q7").sequence, sequence);
  EXPECT_TRUE(refuses([&] { refile(study, {.subject = "Q7", .to_subject = "P2"}); }, {"both"}));
  unblind(study, "P2", "a fall");
  EXPECT_TRUE(refuses([&] { refile(study, {"Q7", "a01", "P2"}); }, {"would show the arm"}));
  EXPECT_THAT(read_groups(study), ElementsAre(Pair("P2", HasSubstr(", then "))));
  EXPECT_NE(read_session_groups(study, "P2").at("a01"), read_session_groups(study, "P2").at("b01"));
}

TEST_F(TrialRecords, AMergeKeepsEveryArmAndEachSitesBlinding) {
  begin_trial(study + "-same", 1, {"R1"});
  begin_trial(study + "-other", 2, {"S1"});
  unblind(study, "", "the end");
  EXPECT_TRUE(refuses([&] { merge_studies({{study}, {study + "-other"}}, study + "-all"); },
                      {"another design"}));
  merge_studies({{study}, {study + "-same"}}, study + "-all");
  const ControlledTrial merged = read_trial(study + "-all").value();
  EXPECT_EQ(merged.find("P2")->sequence, person("P2").sequence);
  EXPECT_FALSE(merged.find("P2")->is_blinded);
  EXPECT_TRUE(merged.is_blinded && merged.find("R1")->is_blinded);
}

TEST(TrialOutcome, OfACrossoverIsFreeOfThePeopleAndOfThePeriod) {
  const TrialDesign design = parse_trial_design(crossover_design(1), "t");
  std::vector<PersonsOutcome> people;
  for (size_t p = 0; p < 6; ++p) {
    // The noise cancels within each sequence, which have four people and two.
    const size_t sequence = p < 4 ? 0 : 1;
    const double first = 10.0 * p + (sequence == 0 ? 0.5 : 0) + (p % 2 == 0 ? 0.1 : -0.1);
    const double second = 10.0 * p + 3 + (sequence == 1 ? 0.5 : 0);
    people.push_back({sequence, {{{}, first}, {{}, second}}});
  }
  people.push_back({1, {{{}, 99.0}, {}}});
  EXPECT_NEAR(effect_of(0, design, people).value().value, 0.5, 1e-9);
}

}  // namespace
}  // namespace ambula
