#include "ambula/protocol/protocol_file.h"
#include "support/support.h"

namespace ambula {
namespace {

Protocol with_limits(const std::string& limits, const std::vector<std::string>& settings = {}) {
  return parse_protocol("[options]\nwalk_s = 4\ncue = 'Go'\n[forms]\n" + limits +
                            "\n[[phases]]\nname = 'walk'\nduration_s = '$walk_s'\ntext = '$cue'\n",
                        "own.toml", settings);
}

TEST(OptionLimits, AllowTheirEndsAndNothingBeyond) {
  const std::string limits = "walk_s = { min = 2, max = 10 }";
  EXPECT_EQ(with_limits(limits, {"walk_s=10"}).phases()[0]->duration_s[0], 10);
  EXPECT_EQ(with_limits(limits, {"walk_s=2"}).phases()[0]->duration_s[0], 2);
  EXPECT_TRUE(test::refuses([&] { with_limits(limits, {"walk_s=100"}); }, {"is 100", "2 to 10"}));
  EXPECT_TRUE(test::refuses([&] { with_limits(limits, {"WALK_S=1.5"}); }, {"is 1.5", "2 to 10"}));
}

TEST(OptionLimits, MustSuitTheFilesOwnValues) {
  EXPECT_TRUE(test::refuses([] { with_limits("walk_s = { min = 5 }"); }, {"line 2", "5 or more"}));
  EXPECT_TRUE(test::refuses([] { with_limits("walk_s = { min = 5, max = 3 }"); }, {"min above"}));
  EXPECT_TRUE(test::refuses([] { with_limits("cue = { max = 3 }"); }, {"must be a number"}));
}

}  // namespace
}  // namespace ambula
