#include <cmath>

#include "ambula/analysis/participants.h"
#include "ambula/analysis/person_maps.h"
#include "ambula/core/lists.h"
#include "ambula/core/random.h"
#include "ambula/report/sections.h"
#include "ambula/report/study_sections.h"
#include "report/made_up_study.h"

namespace ambula::report {
namespace {

class Findings : public MadeUpStudy {
 protected:
  // Everybody gains `gain` at each of four visits, and the first two people miss one.
  void add_group(const std::string& group, size_t n_people, double gain) {
    for (size_t p = 0; p < n_people; ++p) {
      std::vector<std::string> sessions{"1", "2", "3", "4"};
      if (p < 2) sessions.erase(sessions.begin() + 1 + 2 * p);
      const double level = random.normal();
      add_person(sessions, group, each(sessions, [&](const std::string& session) {
                   return level + gain * std::stoi(session) + 0.3 * random.normal();
                 }));
      inputs.participants[people.back().code]["group"] = group;
    }
  }

  std::string findings() {
    number_visits(people, inputs, {});
    return join(add_planned(people, measures, {}, page), " ");
  }

  const std::vector<std::string> measures{kSeparability};
  Random random{5};
  Document page{"Study"};
};

TEST_F(Findings, NameAnEffectWithItsInterval) {
  add_group("a", 6, 1);
  add_group("b", 3, 0.2);
  add_group("b", 3, -0.2);
  const std::string text = findings();
  EXPECT_THAT(text, HasSubstr("Group a: separability rises over days"));
  EXPECT_THAT(text, HasSubstr("Group b: separability is not shown to change"));
  EXPECT_THAT(text, HasSubstr("The slope of separability is higher in group a than in group b"));
  const Row row = table_in(page, "planned").at(2);
  EXPECT_EQ(row.at("of"), "Slope, a − b");
  EXPECT_EQ(row.at("n"), "12");
  EXPECT_LT(std::stod(row.at("ci_low")), 1);
  EXPECT_GT(std::stod(row.at("ci_high")), 1);
}

TEST_F(Findings, AreNotDrawnFromTwoPeople) {
  add_person({"1", "2"}, "a", {0, 1});
  add_person({"1", "2"}, "a", {0, 1.01});
  EXPECT_THAT(findings(), testing::StartsWith("No finding is drawn"));
  EXPECT_EQ(table_in(page, "planned").at(0).at("p_holm"), "n/a");
}

TEST_F(Findings, ClaimAnEffectInAboutOneStudyOfTwentyWithoutAny) {
  size_t n_claims = 0;
  for (int i = 0; i < 400; ++i) {
    people.clear();
    inputs = {};
    add_group("a", 6, 0);
    add_group("b", 6, 0);
    const std::string text = findings();
    n_claims += std::ranges::any_of(std::array{"rises", "falls", "higher", "lower"},
                                    [&](const char* word) { return text.find(word) != text.npos; });
  }
  EXPECT_GE(n_claims, 8);
  EXPECT_LE(n_claims, 28);
}

TEST_F(Findings, KeepPeopleWithAMissedVisitInEveryTestOfDays) {
  add_group("a", 4, 1);
  add_group("b", 4, 0);
  number_visits(people, inputs, {});
  page.keep_appendix();
  add_groups(people, inputs.participants, {{"group"}, measures}, page);
  EXPECT_THAT(page.html(), Not(HasSubstr("ANOVA")));
  EXPECT_THAT(page.findings(), IsEmpty());
  page.add_appendix();
  std::map<std::string, std::string> sizes;
  for (const Row& row : table_in(page, "group-tests"))
    sizes[row.at("of") + ": " + row.at("test")] = row.at("n");
  EXPECT_EQ(sizes["Group × Day: Mixed ANOVA"], "8");
  EXPECT_EQ(sizes["Days, a: With Greenhouse-Geisser"], "4");
  EXPECT_EQ(sizes["Day 2 − 1, a: Fisher's LSD"], "3");
  std::vector<std::string> days;
  for (const Row& row : table_in(page, "groups")) {
    if (row.at("person") == "P1" && row.at("panel") == "By day") days.push_back(row.at("x"));
  }
  EXPECT_THAT(days, ElementsAre("a 1", "a 3", "a 4"));
}

// In each class but rest, the power at the channel of the same index falls to `share`.
Rhythms rhythms_with(const std::vector<std::string>& classes, const std::vector<size_t>& weak,
                     double share) {
  Rhythms rhythms{{"C3", "Cz", "C4", "Pz", "E7"}};
  for (size_t k = 0; k < classes.size(); ++k) {
    ClassRhythms& sums = rhythms.classes.emplace_back(ClassRhythms{classes[k], 2});
    for (const double level : {1, 2}) {
      Matrix density(rhythms.channels.size(), kTopHz);
      std::ranges::fill(density.values(), level);
      if (k > 0) std::ranges::fill(density.row(weak[k - 1]), level * share);
      sums.during.add(density, rhythms.channels.size());
    }
    for (auto& halves : sums.covariances) halves.fill(Matrix(5, 5));
  }
  return rhythms;
}

using Mirroring = MadeUpStudy;

TEST_F(Mirroring, PutsEverybodysAffectedHemisphereOnTheLeft) {
  add_person({"1"}).days[0].rhythms = rhythms_with({"rest", "move"}, {0}, 0.1);
  add_person({"1"}).days[0].rhythms = rhythms_with({"rest", "move"}, {2}, 0.01);
  people[1].is_mirrored = true;
  keep_only_maps(people[1]);
  EXPECT_FALSE(people[1].days[0].rhythms);
  Document page("Maps");
  add_group_maps(std::array<std::string, 1>{"all"}, split_by_sequence(people).members, page);
  EXPECT_THAT(page.html(), HasSubstr("left side is affected: P2."));
  std::map<std::string, double> change_db;
  for (const Row& row : table_in(page, "group-erd"))
    change_db[row.at("channel")] = std::stod(row.at("all: mu, n = 2"));
  EXPECT_EQ(change_db,
            (std::map<std::string, double>{{"C3", -15}, {"Cz", 0}, {"C4", 0}, {"Pz", 0}}));
}

TEST_F(Mirroring, ExchangesClassesOfLeftAndRight) {
  Person& person = add_person({"1"});
  person.days[0].rhythms = rhythms_with({"rest", "left hand", "right hand"}, {2, 1}, 0.1);
  person.is_mirrored = true;
  const BrainMaps maps = *maps_of(person)->standing[0];
  EXPECT_NEAR(maps.contrast(0, place_of(maps.channels, "C3")), -10, 1e-9);
  EXPECT_NEAR(maps.contrast(0, place_of(maps.channels, "Cz")), 0, 1e-9);
}

TEST_F(Mirroring, PairsElectrodesAndReadsTheSide) {
  EXPECT_EQ(opposite_channel("TP9"), "TP10");
  EXPECT_EQ(opposite_channel("Fp2"), "Fp1");
  EXPECT_EQ(opposite_channel("FCz"), "FCz");
  EXPECT_EQ(opposite_channel("E7"), std::nullopt);
  std::vector<std::string> warnings;
  const auto is_left = [&](const std::string& side) {
    return is_affected_on_left({{"P1", {{"affected_side", side}}}}, "P1", warnings);
  };
  EXPECT_TRUE(is_left("Left"));
  EXPECT_FALSE(is_left("right") || is_left("both") || is_affected_on_left({}, "P1", warnings));
  EXPECT_THAT(warnings, IsEmpty());
  EXPECT_FALSE(is_left("links"));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("'links'")));
}

}  // namespace
}  // namespace ambula::report
