#include "ambula/core/text_file.h"

#include "support/support.h"

namespace ambula {
namespace {

std::string widened(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xFF);
    bytes += static_cast<char>(big_endian ? unit & 0xFF : unit >> 8);
  }
  return bytes;
}

std::string read_by_lines(const std::string& bytes) {
  write_file(test::scratch_path("lines.txt"), bytes);
  LineReader reader(test::scratch_path("lines.txt"));
  std::string text;
  while (const auto line = reader.next())
    text += std::string(*line) + (reader.was_terminated() ? "\n" : "");
  return text;
}

TEST(TextFile, EveryEncodingAndLineEndGivesTheSameText) {
  for (const std::string& bytes : std::vector<std::string>{
           "a µV\n\nb€", "\uFEFFa µV\r\n\r\nb€", "a \xB5V\r\rb\x80",
           widened(u"\uFEFFa µV\r\n\r\nb€", false), widened(u"\uFEFFa µV\n\nb€", true),
           widened(u"a µV\n\nb€", false)}) {
    EXPECT_EQ(decode_text(bytes), "a µV\n\nb€");
    EXPECT_EQ(read_by_lines(bytes), "a µV\n\nb€");
  }
}

TEST(TextFile, CharactersAndLineEndsSurviveEveryBufferBoundary) {
  std::u16string wide = u"\uFEFF";
  std::string expected;
  for (int i = 0; i < 40'000; ++i) {
    wide += u"x😀\r\n";
    expected += "x😀\n";
  }
  EXPECT_TRUE(read_by_lines(widened(wide, false)) == expected);
}

TEST(TextFile, AnythingElseBecomesValidUtf8) {
  EXPECT_EQ(to_utf8("\xED\xA0\x80"), "í\u00A0€");  // A surrogate.
  EXPECT_EQ(to_utf8("caf\xC3"), "cafÃ");
  EXPECT_EQ(to_utf8("\x81"), "?");
}

}  // namespace
}  // namespace ambula
