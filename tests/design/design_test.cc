#include <gmock/gmock.h>

#include <set>

#include "ambula/core/lists.h"
#include "ambula/design/allocation.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::ElementsAre;

const std::string kDesign = R"(version = 1
blinded = true
seed = 7
block_sizes = [2, 4, 6]
outcome = "ten-metre.speed"
visits = [{ name = "before" }, { name = "day", treatments = 3 }, { name = "after" }]
strata = { site = ["north", "south"], severity = ["mild", "severe"] }

[arms.real]
protocols = [{ name = "therapy", task = "attempt", blocks = 2 }, "still"]

[arms.control]
protocols = [{ name = "therapy", blocks = 2, task = "attempt" }, "still"]
sham = { rate = 0.7, delay_s = 2.25 }
)";

TrialDesign design_with(const std::string& old_text = "", const std::string& new_text = "") {
  std::string text = kDesign;
  return parse_trial_design(text.replace(text.find(old_text), old_text.size(), new_text), "t.toml");
}

TEST(TrialDesign, NumbersItsVisitsAndFindsThoseOfTheOutcome) {
  const TrialDesign design = design_with();
  EXPECT_THAT(each(design.visits, &Visit::name),
              ElementsAre("before", "day01", "day02", "day03", "after"));
  EXPECT_THAT(design.arms[0].protocols[0].settings, ElementsAre("blocks=2", "task=attempt"));
  ASSERT_EQ(design.outcome_visits.size(), 1U);
  EXPECT_EQ(design.outcome_visits[0].baseline, "before");
  EXPECT_EQ(design.outcome_visits[0].outcome, "after");
  EXPECT_EQ(design_with("{ name = \"before\" }, ", "").outcome_visits[0].baseline, "");
}

TEST(TrialDesign, ACrossoverSwapsTheArmsAndNeverTakesAnOutcomeForABaseline) {
  const auto crossover = [](const std::string& between) {
    return design_with("{ name = \"after\" }]",
                       between +
                           "{ name = 'b', treatments = 2 }, { name = 'end' }]\n"
                           "layout = 'crossover'");
  };
  const TrialDesign design = crossover("{ name = 'middle' }, ");
  EXPECT_EQ(design.arm_in(1, *design.find_visit("day03")->period).name, "control");
  EXPECT_EQ(design.arm_in(1, *design.find_visit("b01")->period).name, "real");
  EXPECT_EQ(design.outcome_visits[1].baseline, "");
  EXPECT_EQ(crossover("{ name = 'middle' }, { name = 'washed' }, ").outcome_visits[1].baseline,
            "washed");
  EXPECT_TRUE(refuses([&] { crossover(""); }, {"an assessment after"}));
}

TEST(TrialDesign, IsRefusedWithItsLineAndTheFix) {
  const auto is_refused = [](const char* old_text, const char* new_text, const char* message) {
    return refuses([&] { design_with(old_text, new_text); }, {"t.toml", message});
  };
  EXPECT_TRUE(is_refused("blocks = 2 }", "blocks = 3 }", "the pages would give away"));
  EXPECT_TRUE(is_refused("[2, 4, 6]", "[2, 3]", "multiples of 2"));
  EXPECT_TRUE(is_refused("[2, 4, 6]", "[0]", "line 4"));
  EXPECT_TRUE(is_refused("seed = 7", "", "'seed' is missing"));
  EXPECT_TRUE(is_refused("blinded = true", "", "'blinded' is missing"));
  EXPECT_TRUE(is_refused("ten-metre.speed", "speed", "ten-metre.speed"));
  EXPECT_TRUE(is_refused("\"after\"", "\"Day02\"", "a name twice"));
  EXPECT_TRUE(is_refused("\"after\"", "\"week 6\"", "line 6"));
  EXPECT_TRUE(is_refused("rate = 0.7", "rate = 70", "from 0 to 1"));
  EXPECT_TRUE(is_refused("delay_s = 2.25", "delay_s = 1", "1.5 to 4 s"));
  EXPECT_TRUE(is_refused("\"south\"", "\"North\"", "different levels"));
  EXPECT_TRUE(is_refused("version = 1", "version = 2", "version"));
}

TEST(Allocation, BalancesEachStratumWithinHalfABlockAndFavoursNoArmAtAnyPlace) {
  constexpr size_t kPlaces = 24;
  constexpr size_t kSeeds = 400;
  TrialDesign design = design_with();
  std::vector<double> share_of_control(kPlaces);
  size_t n_alike = 0;
  for (design.seed = 0; design.seed < kSeeds; ++design.seed) {
    std::set<std::vector<size_t>> lists;
    for (const std::vector<std::string>& levels :
         {std::vector<std::string>{"north", "severe"}, {"south", "mild"}}) {
      std::vector<size_t> arms;
      int lead = 0;
      for (size_t place = 0; place < kPlaces; ++place) {
        arms.push_back(allocate(design, levels, place));
        lead += arms.back() == 0 ? 1 : -1;
        ASSERT_LE(std::abs(lead), 3);
        share_of_control[place] += arms.back() / (2.0 * kSeeds);
      }
      lists.insert(arms);
    }
    n_alike += lists.size() == 1 ? 1 : 0;
  }
  EXPECT_THAT(share_of_control, ::testing::Each(::testing::DoubleNear(0.5, 0.06)));
  EXPECT_EQ(n_alike, 0U);
}

// A trial that is under way must keep its arms in every later release.
TEST(Allocation, OfAStoredSeedNeverChanges) {
  std::string arms;
  const std::vector<std::string> levels{"south", "severe"};
  for (size_t place = 0; place < 20; ++place)
    arms += std::to_string(allocate(design_with(), levels, place));
  EXPECT_EQ(arms, "11100010011001100101");
}

}  // namespace
}  // namespace ambula::test
