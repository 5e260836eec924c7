#include "ambula/stats/ancova.h"

#include "support/support.h"

namespace ambula {
namespace {

TEST(Ancova, EqualsStatsmodelsAndDoesWithoutBaselinesThatDoNotVary) {
  const Tensors& known = test::reference("stats/ancova_reference.py");
  const std::vector<double>& cells = known.at("people").values;
  std::vector<Observation> people;
  for (size_t i = 0; i < cells.size(); i += 3)
    people.push_back({static_cast<size_t>(cells[i]), cells[i + 1], cells[i + 2]});
  const auto figures = [&](double confidence) {
    const AdjustedDifference found = adjusted_difference(people, 0, 2, confidence).value();
    return std::vector{found.value, found.low, found.high, found.p_value};
  };
  EXPECT_TRUE(test::all_near(figures(0.975), known.at("adjusted").values, 1e-9));
  for (Observation& person : people) person.baseline = 0.1;
  EXPECT_TRUE(test::all_near(figures(0.95), known.at("plain").values, 1e-9));
}

TEST(Ancova, GivesNothingForTooFewPeopleOrAnOutcomeWithoutNoise) {
  std::vector<Observation> people{{0, 1, 3}, {0, 2, 4.5}, {1, 1, 1}};
  EXPECT_FALSE(adjusted_difference(people, 0, 1));
  people.push_back({1, 2, 2});
  EXPECT_TRUE(adjusted_difference(people, 0, 1));
  people[1].outcome = 4;
  EXPECT_FALSE(adjusted_difference(people, 0, 1));
}

}  // namespace
}  // namespace ambula
