#include "ambula/stats/paired.h"

#include "ambula/stats/corrections.h"
#include "support/support.h"

namespace ambula {
namespace {

using Values = std::vector<double>;

TEST(Paired, MatchScipyWithTiesZerosAndFewPairs) {
  const Tensors& scipy = test::reference("stats/paired_reference.py");
  for (const std::string index : {"0", "1", "2", "3"}) {
    const Values& differences = scipy.at("differences" + index).values;
    const TestResult t = paired_t_test(differences).value();
    const TestResult ranked = signed_rank_test(differences).value();
    EXPECT_TRUE(test::all_near(Values{t.statistic, t.p_value, ranked.statistic, ranked.p_value},
                               scipy.at("results" + index).values, 1e-9))
        << index;
  }
}

TEST(Paired, GiveNothingWithoutVariation) {
  EXPECT_FALSE(paired_t_test(Values{0.1, 0.1, 0.1}));
  EXPECT_FALSE(paired_t_test(Values{}));
  EXPECT_FALSE(signed_rank_test(Values{0, 0}));
}

TEST(Holm, MatchesAnExampleWorkedOutByHand) {
  EXPECT_TRUE(test::all_near(holm_adjusted(Values{0.04, 0.01, 0.03, 0.9}),
                             Values{0.09, 0.04, 0.09, 0.9}, 1e-12));
}

}  // namespace
}  // namespace ambula
