#include <algorithm>
#include <cmath>

#include "ambula/decode/registry.h"
#include "fixtures/peer_windows.h"

namespace ambula {
namespace {

using test::all_near;

class PeerDecoders : public PeerWindows {
 protected:
  Matrix probabilities_of(const std::string& name) const {
    const auto decoder = make_decoder({name, {}, shape, 2});
    decoder->fit(examples, {});
    Matrix probabilities(examples.size(), 2);
    for (size_t i = 0; i < examples.size(); ++i) {
      decoder->predict(examples[i].window, probabilities.row(i));
    }
    return probabilities;
  }
};

TEST_F(PeerDecoders, TangentDecoderMatchesThePeerPipeline) {
  EXPECT_TRUE(
      all_near(probabilities_of("tangent").values(), peer("tangent_probabilities").values, 1e-6));
}

TEST_F(PeerDecoders, FbcspDecoderMatchesThePeerPipeline) {
  EXPECT_TRUE(
      all_near(probabilities_of("fbcsp").values(), peer("fbcsp_probabilities").values, 1e-8));
}

TEST_F(PeerDecoders, MdmLogOddsFollowPyRiemannsDistancesAndDoNotSaturate) {
  const Matrix probabilities = probabilities_of("mdm");
  const Matrix distances = peer_matrix("mdm_distances");
  std::vector<double> log_odds, expected, margins;
  for (size_t i = 0; i < examples.size(); ++i) {
    log_odds.push_back(std::log(probabilities(i, 1) / probabilities(i, 0)));
    expected.push_back(std::pow(distances(i, 0), 2) - std::pow(distances(i, 1), 2));
    margins.push_back(std::abs(expected.back()));
  }
  std::ranges::sort(margins);
  scale(1.5 / margins[margins.size() / 2], expected);
  EXPECT_TRUE(all_near(log_odds, expected, 1e-5));
}

}  // namespace
}  // namespace ambula
