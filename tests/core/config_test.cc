#include "ambula/core/config.h"

#include "ambula/core/sha256.h"
#include "support/support.h"

namespace ambula {
namespace {

using test::refuses;

TEST(Config, KeepsTheOrderWrittenAndIgnoresCase) {
  const Config config = Config::parse("Zeta = 1\nalpha = [781, 'x']", "a.toml");
  EXPECT_EQ(config.entries()[0].key(), "Zeta");
  EXPECT_EQ(config.find("zeta")->number(), 1);
  EXPECT_EQ(config.find("alpha")->texts(), (std::vector<std::string>{"781", "x"}));
}

TEST(Config, ErrorsNameTheFileAndLine) {
  const Config config = Config::parse("a = 1.5\nb = 'x'\nc = nan", "a.toml");
  EXPECT_TRUE(refuses([&] { config.allow_only({"a", "c"}); }, {"a.toml, line 2", "'b'", "a, c"}));
  EXPECT_TRUE(refuses([&] { config.find("a")->whole_number(); }, {"line 1", "whole"}));
  EXPECT_TRUE(refuses([&] { config.find("b")->choice(std::array<std::string_view, 2>{"y", "z"}); },
                      {"'x'", "y, z"}));
  EXPECT_TRUE(refuses([&] { config.find("c")->number(); }, {"line 3", "number"}));
  EXPECT_TRUE(refuses([] { Config::parse("\na = 0,5", "a.toml"); }, {"a.toml, line 2"}));
  EXPECT_TRUE(refuses([] { Config::parse("a = 1\nA = 2", "a.toml"); }, {"line 2", "twice"}));
}

TEST(Config, QuotedTextReadsBack) {
  const std::string text = "a\"b\\c\n\x7fµ";
  EXPECT_EQ(Config::parse("k = " + toml_quoted(text), "").find("k")->text(), text);
}

TEST(Sha256, MatchesTheStandardsExample) {
  Sha256 hash;
  hash.add(std::as_bytes(std::span("abc", 3)));
  EXPECT_EQ(hash.finish(), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

}  // namespace
}  // namespace ambula
