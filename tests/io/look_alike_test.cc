#include "ambula/io/look_alike.h"

#include <gtest/gtest.h>

#include "ambula/io/settle_events.h"

namespace ambula {
namespace {

TEST(LookAlike, HaveOneSpelling) {
  for (const char* text : {"left\u00A0hand", "left\u202Fhand", "\uFEFFleft hand\u200B",
                           "left ha\u00ADnd", "\u3000left hand\u200E"})
    EXPECT_EQ(plain_spelling(text), "left hand");
  EXPECT_EQ(plain_spelling("contro\u0302le"), "contr\u00F4le");
  EXPECT_EQ(plain_spelling("Parkinson\u2019s \u2013 on"), "Parkinson's - on");
  EXPECT_EQ(label_key("\u00C9TIRER \uFF11"), label_key("e\u0301tirer1"));
  EXPECT_EQ(label_key("\u0422\u0435st"), "test");
}

TEST(LookAlike, LeaveOtherTextApart) {
  for (const char* text : {"S  1", "Dose m\u00B2", "\u043F\u043E\u043A\u043E\u0439", "a\xFF"})
    EXPECT_EQ(plain_spelling(text), text);
  EXPECT_NE(label_key("c\u00F4te"), label_key("cote"));
}

TEST(LookAlike, EventsChangeOnlyIfTheyHaveATwin) {
  RecordingInfo info{.sampling_rate_hz = 10,
                     .segments = {{0, 50}},
                     .events = {{1, 0, "a\u00A0b"}, {2, 0, "a b"}, {3, 0, "c\u00A0d"}}};
  settle_events(info);
  EXPECT_EQ(info.events, (std::vector<Event>{{1, 0, "a b"}, {2, 0, "a b"}, {3, 0, "c\u00A0d"}}));
}

}  // namespace
}  // namespace ambula
