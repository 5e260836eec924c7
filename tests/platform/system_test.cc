#include <gtest/gtest.h>

#include <cstring>
#include <thread>

#include "ambula/core/random.h"
#include "ambula/core/text.h"
#include "ambula/platform/calendar.h"
#include "ambula/platform/crypto.h"
#include "ambula/platform/encoding.h"

#ifdef _WIN32
#include "ambula/platform/library.h"
#include "ambula/platform/terminal.h"
#include "ambula/platform/windows/api.h"
#endif

namespace ambula::platform {
namespace {

using namespace std::string_view_literals;

TEST(Calendar, GoesThereAndBackOnBothSidesOf1970) {
  const std::tm leap_day = utc_date(951'827'696);
  EXPECT_EQ(std::tuple(leap_day.tm_year, leap_day.tm_mon, leap_day.tm_mday, leap_day.tm_hour,
                       leap_day.tm_min, leap_day.tm_sec),
            std::tuple(100, 1, 29, 12, 34, 56));
  for (int64_t unix_s = -4'000'000'000; unix_s < 8'000'000'000; unix_s += 9'999'991)
    ASSERT_EQ(unix_seconds(utc_date(unix_s)), unix_s);
}

// The pairs are from RFC 4648.
TEST(Base64, MatchesItsStandard) {
  for (const auto& [bytes, text] :
       {std::pair{"", ""}, {"f", "Zg=="}, {"fo", "Zm8="}, {"foobar", "Zm9vYmFy"}}) {
    EXPECT_EQ(to_base64(bytes), text);
    EXPECT_EQ(from_base64(text), bytes);
  }
  EXPECT_EQ(from_base64("Z*g="), std::nullopt);
  EXPECT_EQ(from_base64("Zm9"), std::nullopt);
}

TEST(Encoding, ConvertsCodePagesAndHoldsBackHalfACharacter) {
  EXPECT_EQ(convert_to_utf8("\xE8\xB5", "cp1250", 1).text, "čµ");
  EXPECT_EQ(convert_to_utf8("\x94\x5D", "shift-jis", 1).text, "脳");
  EXPECT_EQ(convert_to_utf8("\0\x01\xF6\0"sv, "UTF-32BE", 4).text, "\xF0\x9F\x98\x80");
  const Conversion cut = convert_to_utf8("a\0\x00\xDC\x3D\xD8"sv, "UTF-16LE", 2);
  EXPECT_EQ(cut.text, "a?");
  EXPECT_EQ(cut.n_bytes_used, 4);
  EXPECT_TRUE(is_utf8("µV"));
  EXPECT_FALSE(is_utf8("\xB5V") || is_utf8("\xED\xA0\x80") || is_utf8("a\xC3"));
  EXPECT_TRUE(is_known_encoding("gbk"));
  EXPECT_FALSE(is_known_encoding("klingon"));
}

// The thread pool depends on this, and MinGW by itself gets it wrong.
TEST(ThreadLocal, IsWholeWhenItIsDestroyedAndMayJoinAThread) {
  struct Witness {
    ~Witness() { *seen = text; }

    std::string* seen;
    std::string text;
    std::jthread helper{[](const std::stop_token& token) {
      while (!token.stop_requested()) std::this_thread::yield();
    }};
  };
  std::string seen;
  std::thread([&] { thread_local const Witness witness{&seen, "whole"}; }).join();
  EXPECT_EQ(seen, "whole");
}

#ifdef _WIN32
// Windows closes a window by calling CtrlRoutine on a new thread, and ends the program if it
// returns.
TEST(WindowsTerminal, OutlivesItsClosedWindowToStopTheDevice) {
  static std::atomic<bool> is_caught = false;
  const SignalHandlers earlier = catch_ending_signals([](int) { is_caught = true; });
  void* const routine = find_symbol(open_library("kernel32.dll"), "CtrlRoutine");
  ASSERT_NE(routine, nullptr);
  const OwnHandle thread(CreateThread(nullptr, 0, reinterpret_cast<LPTHREAD_START_ROUTINE>(routine),
                                      reinterpret_cast<void*>(CTRL_CLOSE_EVENT), 0, nullptr));
  while (!is_caught) std::this_thread::yield();
  EXPECT_EQ(WaitForSingleObject(thread.get(), 100), WAIT_TIMEOUT);
  restore_signals(earlier);
}
#endif

#ifdef __GLIBC__
TEST(NaturalOrder, IsThatOfGlibc) {
  Random random(1);
  const auto text = [&] {
    std::string drawn(random.below(6), ' ');
    for (char& c : drawn) c = "0019a-"[random.below(6)];
    return drawn;
  };
  for (int i = 0; i < 100'000; ++i) {
    const std::string a = text();
    const std::string b = text();
    ASSERT_EQ(precedes_naturally(a, b), strverscmp(a.c_str(), b.c_str()) < 0) << a << " " << b;
  }
}
#endif

}  // namespace
}  // namespace ambula::platform
