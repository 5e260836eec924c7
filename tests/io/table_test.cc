#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>

#include "ambula/core/files.h"
#include "ambula/io/recording.h"
#include "support/support.h"

namespace ambula {
namespace {

using test::refuses;
using Samples = std::vector<std::vector<float>>;

std::string saved(const std::string& text, const std::string& name = "table.csv") {
  const std::string path = test::scratch_path(name);
  write_file(path, text);
  return path;
}

struct Content : RecordingInfo {
  Samples samples;
};

Content read(const std::string& path, const ReadOptions& options = {}) {
  const auto reader = open_recording(path, options);
  Content content{reader->info(), Samples(reader->info().channels.size())};
  for (SampleChunk chunk; reader->next(chunk);) {
    for (size_t c = 0; c < chunk.samples.size(); ++c)
      for (const float sample : chunk.samples[c]) content.samples[c].push_back(sample);
  }
  return content;
}

ReadOptions at_rate(double rate_hz) {
  ReadOptions options;
  options.sampling_rate_hz = rate_hz;
  return options;
}

TEST(Csv, GivesTheSameHoweverItIsSaved) {
  for (const char* text : {
           "time,C3 (uV),Cz (mV),marker\n0,1.5,2,\n0.004,-2.25,3,go\n0.008,4,0.5,0\n",
           "\xEF\xBB\xBFTIME;C3 [uV];Cz "
           "[mV];Marker\r\n0;1,5;2;\r\n0,004;-2,25;3;go\r\n0,008;4;0,5;",
           "sep=|\nStudy "
           "4||\n\nt|C3_uV|Cz_mV|event||\n0|1.5|2|||\n|||\n0.004|-2.25|3|go\n0.008|4|.5\n",
           "Rate,250\n,time_ms,C3,Cz,label\n,ms,uV,mV,\n0,0,1.5,2,\n1,4,-2.25,3,go\n2,8,4,0.5,\n",
           "# t C3(uV) Cz(mV) marker\n0  1.5 2 0\n# pause\n4 -2.25 3 go\n8 4 5e-1 0.0\n",
           "t,\"C3 (uV)\",Cz "
           "(mV),event\n0,\"1,5\",2,\n\"0,004\",\"-2,25\",3,\"go\"\n\"0,008\",4,\"0,5\",\n",
           "Time\tC3 uV\tCz "
           "mV\tTrigger\n9:00:59.996\t1.5\t2\n9:01:00\t-2.25\t3\tgo\n9:01:00.004\t4\t0.5\n",
       }) {
    SCOPED_TRACE(text);
    const Content content = read(saved(text));
    ASSERT_EQ(content.samples, (Samples{{1.5, -2.25, 4}, {2000, 3000, 500}}));
    EXPECT_EQ(content.channels[1].name, "Cz");
    EXPECT_EQ(content.sampling_rate_hz, 250);
    EXPECT_EQ(content.events, (std::vector<Event>{{0.004, 0, "go"}}));
    EXPECT_EQ(content.warnings, std::vector<std::string>{});
  }
}

TEST(Csv, FindsRateAndGapInRoundedStamps) {
  for (const double rate_hz : {125, 160, 250, 256, 500, 512, 1000, 1200, 2048}) {
    for (const double per_second : {1, 1000}) {
      std::string text = "time,Cz\n";
      for (int s = 0; s < 3000; ++s) {
        const double ms = std::round(1000 * (s / rate_hz + (s < 2000 ? 0 : 0.5)));
        text += fmt::format("{},1\n", ms * per_second / 1000);
      }
      const Content content = read(saved(text));
      EXPECT_EQ(content.sampling_rate_hz, rate_hz);
      ASSERT_EQ(content.segments.size(), 2) << rate_hz;
      EXPECT_EQ(content.segments[0].n_samples, 2000);
      EXPECT_NEAR(content.segments[1].onset_s, 2000 / rate_hz + 0.5, 0.002);
    }
  }
}

TEST(Csv, NeitherDropsARowWithAnErrorNorTakesDashesForASample) {
  EXPECT_TRUE(refuses([] { read(saved("C3,Cz\n1,2\n3,4\n#DIV/0!,6\n7,8\n"), at_rate(100)); },
                      {"line 4", "#DIV/0!"}));
  EXPECT_EQ(read(saved("C3,Cz\n-,-\n1,2\n3,4\n"), at_rate(100)).samples, (Samples{{1, 3}, {2, 4}}));
}

TEST(Csv, KeepsMissingSamplesAndDropsACutRow) {
  const Content content = read(saved("1,n/a,3\n4,5,\n7,8,9\n10,1"), at_rate(100));
  EXPECT_EQ(content.samples[0], (std::vector<float>{1, 4, 7}));
  EXPECT_TRUE(std::isnan(content.samples[1][0]) && std::isnan(content.samples[2][1]));
  EXPECT_EQ(content.warnings[0], "The last row (line 4) is cut short, and is left out.");
  std::string text = "C3,C4\n";
  for (int s = 0; s < 40; ++s) text += "1.25,12.75\n";
  EXPECT_EQ(read(saved(text + "1.25,1"), at_rate(100)).n_samples, 40);
  EXPECT_EQ(read(saved(text + "1.25,1.00"), at_rate(100)).n_samples, 41);
}

TEST(Csv, NamesWhatIsWrong) {
  const auto reading = [](const char* text) { return [=] { read(saved(text)); }; };
  EXPECT_TRUE(refuses(reading("C3,C4\n1,2\n"), {"--sampling-rate"}));
  EXPECT_TRUE(refuses(reading("t\tCz\n0\t1,234\n4\t2\n"), {"line 2", "'1,234'", "ambiguous"}));
  EXPECT_TRUE(refuses(reading("t;Cz\n0;1,5\n4;1.234\n"), {"line 3", "'1.234'", "ambiguous"}));
  EXPECT_TRUE(refuses(reading("t,Cz\n0,1\n4,x\n8,2\n"), {"line 3", "Cz", "'x'"}));
  EXPECT_TRUE(refuses(reading("t,Cz\n0,1\n4\n8,2\n"), {"line 3", "1 of the 2"}));
  EXPECT_TRUE(refuses(reading("t,Cz\n0,1,5\n4,2,5\n"), {"line 2", "quotes"}));
  EXPECT_TRUE(refuses(reading("Cz\n1,5\n2,5\n"), {"'1,5'", "decimal comma"}));
  EXPECT_TRUE(refuses(reading("t,Cz\n0,1\n0.1,2\n0.2,2\n"), {"time (ms)"}));
}

TEST(Easy, ReadsWithAndWithoutItsInfo) {
  const std::string text =
      "1000\t2\t3\t4\t5\t6\t7\t8\t0\t0\t9800\t0\t1724760000000\n"
      "2000\t2\t3\t4\t5\t6\t7\t8\t0\t0\t9800\t0\t1724760000002\n"
      "4000\t2\t3\t4\t5\t6\t7\t8\t0\t0\t9800\t0\t1724760000004\n"
      "8000\t2\t3\t4\t5\t6\t7\t8\t0\t0\t9800\t7\t1724760001000\n";
  const Content bare = read(saved(text, "bare.txt"));
  ASSERT_EQ(bare.channels.size(), 8);
  EXPECT_EQ(bare.samples[0], (std::vector<float>{1, 2, 4, 8}));
  EXPECT_EQ(bare.sampling_rate_hz, 500);
  EXPECT_EQ(bare.segments, (std::vector<Segment>{{0, 3}, {1, 1}}));
  EXPECT_EQ(bare.events, (std::vector<Event>{{1, 0, "7"}}));
  saved("Number of EEG channels: 2\n\tChannel 1: C3\n\tChannel 2: C4\n", "named.info");
  const Content named = read(saved(text, "named.easy"));
  ASSERT_EQ(named.channels.size(), 2);
  EXPECT_EQ(named.channels[1].name, "C4");
}

TEST(OpenBci, MarksRailsAndLostSamples) {
  std::string text = "%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n";
  for (const int counter : {254, 255, 0, 1, 4, 5})
    text += fmt::format("{}, 1.5, -187500.02, 3, 4, 5, 6, 7, 8, 0.1, 0.2, 0.3\n", counter);
  const Content content = read(saved(text));
  ASSERT_EQ(content.channels.size(), 8);
  EXPECT_TRUE(content.channels[0].is_valid(content.samples[0][0]));
  EXPECT_FALSE(content.channels[1].is_valid(content.samples[1][0]));
  ASSERT_EQ(content.segments.size(), 2);
  EXPECT_NEAR(content.segments[1].onset_s, 6 / 250.0, 1e-9);
}

TEST(EventsTable, ReplacesTheEventsButNotTheMarkOfSimulation) {
  const std::string recording = "t,Cz,marker\n0,1,simulated\n0.004,2,old\n";
  const std::vector<Event> expected{{0, 0, "simulated"}, {0.5, 0, "7"}, {1, 2, "left, fast"}};
  saved("onset\tduration\ttrial_type\tvalue\n1\t2\tleft, fast\t3\n0.5\tn/a\tn/a\t7\n",
        "a_events.tsv");
  const std::string path = saved(recording, "a_eeg.csv");
  EXPECT_EQ(read(path).events, expected);
  ReadOptions options;
  for (const char* text : {"Cues\n\nLabel;Start;End\nleft, fast;1;3\n7;0,5;\n",
                           "time (ms),dur (ms),type\n1000,2000,\"left, fast\"\n500,0,7.0",
                           "sample\tduration\tevent\n250\t2\tleft, fast\n125\t0\t7\n"}) {
    options.events_path = saved(text, "cues.csv");
    EXPECT_EQ(read(saved(recording), options).events, expected) << text;
  }
  options.events_path = saved("when,label\n1,a\n", "cues.csv");
  EXPECT_TRUE(refuses([&] { read(path, options); }, {"cues.csv", "when", "onset"}));
}

}  // namespace
}  // namespace ambula
