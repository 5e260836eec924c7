#include "ambula/core/random.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

TEST(ModelFile, NoDamageGoesUnnoticed) {
  const std::string bytes = serialise(trained_model());
  Random random(1);
  for (int i = 0; i < 300; ++i) {
    std::string damaged = bytes;
    damaged[random.below(bytes.size())] ^= static_cast<char>(1 << random.below(8));
    EXPECT_TRUE(refuses([&] { parse_model(damaged); }, {"model"})) << i;
    EXPECT_TRUE(
        refuses([&] { parse_model(bytes.substr(0, random.below(bytes.size()))); }, {"damaged"}));
  }
}

TEST(ModelFile, ANewerVersionAsksForAnUpgrade) {
  Tensors tensors = parse_safetensors(serialise(trained_model()));
  tensors.metadata["format_version"] = "3";
  EXPECT_TRUE(refuses([&] { parse_model(to_safetensors(tensors)); }, {"version 3", "newer"}));
}

}  // namespace
}  // namespace ambula::test
