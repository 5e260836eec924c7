#include "ambula/protocol/simulated_recording.h"

#include <algorithm>
#include <cmath>

#include "ambula/protocol/protocol_file.h"
#include "support/support.h"

namespace ambula {
namespace {

using test::refuses;

double end_s(const Event& event) { return event.onset_s + event.duration_s; }

TEST(SimulationScript, CuedProtocolsShuffleEqualClassesWithPauses) {
  using Labels = std::vector<std::string>;
  for (const auto& [protocol, labels] : {std::pair{"calibration", Labels{"rest", "move"}},
                                         {"hands-feet", Labels{"rest", "feet", "hands"}}}) {
    const std::vector<Event> script = simulation_script({.protocol = protocol});
    ASSERT_EQ(script.size(), 1 + 20 * labels.size());
    EXPECT_EQ(script[0], (Event{0, 0, "simulated"}));
    EXPECT_EQ(script[1].onset_s, 5);
    for (const std::string& label : labels) {
      EXPECT_EQ(std::ranges::count(script, label, &Event::label), 20);
    }
    size_t n_switches = 0;
    for (size_t i = 2; i < script.size(); ++i) {
      EXPECT_EQ(script[i].duration_s, 5);
      EXPECT_NEAR(script[i].onset_s - end_s(script[i - 1]), 2.5, 1);
      n_switches += script[i].label != script[i - 1].label;
    }
    EXPECT_GT(n_switches, 10U);
    EXPECT_EQ(std::fmod(end_s(script.back()), 1), 0);
    EXPECT_EQ(script, simulation_script({.protocol = protocol}));
    EXPECT_NE(script, simulation_script({.person = {.seed = 1}, .protocol = protocol}));
  }
}

TEST(SimulationScript, FreeAlternatesWithoutGapsFromRestToRest) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    const std::vector<Event> script = simulation_script({{.seed = seed}, "free", 5});
    ASSERT_EQ(script.size(), 12U);
    for (size_t i = 1; i < script.size(); ++i) {
      const bool rests = i % 2 == 1;
      EXPECT_EQ(script[i].label, rests ? "rest" : "move");
      EXPECT_EQ(script[i].onset_s, end_s(script[i - 1]));
      EXPECT_NEAR(script[i].duration_s, rests ? 12 : 8, rests ? 4 : 2);
    }
    EXPECT_EQ(std::fmod(end_s(script.back()), 1), 0);
  }
}

TEST(SimulationScript, LabelsNameTheImagery) {
  EXPECT_EQ(imagery_for("move"), Imagery::kFeet);
  EXPECT_EQ(imagery_for("feet"), Imagery::kFeet);
  EXPECT_EQ(imagery_for("hands"), Imagery::kHands);
  EXPECT_EQ(imagery_for("rest"), Imagery::kRest);
  EXPECT_EQ(imagery_for("simulated"), Imagery::kRest);
}

TEST(SimulatedRecording, HoldsWhatAPersonFollowingItsEventsGives) {
  for (const char* protocol : {"calibration", "hands-feet", "free"}) {
    const SimulationOptions options{{.sampling_rate_hz = 100.5, .electrodes = {"Cz"}}, protocol, 2};
    const auto reader = simulate_recording(options);
    const RecordingInfo& info = reader->info();
    EXPECT_EQ(info.format, "simulated");
    EXPECT_EQ(info.events, simulation_script(options));
    EXPECT_EQ(info.segments, (std::vector<Segment>{{0, info.n_samples}}));

    SimulatedPerson twin(options.person);
    std::vector<float> frame(info.channels.size());
    size_t n_read = 0;
    for (SampleChunk chunk; reader->next(chunk);) {
      for (size_t s = 0; s < chunk.samples[0].size(); ++s) {
        const double time_s = n_read++ / info.sampling_rate_hz;
        const auto span = std::ranges::find_if(info.events, [&](const Event& event) {
          return event.onset_s <= time_s && time_s < end_s(event);
        });
        twin.imagine(span == info.events.end() ? Imagery::kRest : imagery_for(span->label));
        twin.next(frame);
        for (size_t c = 0; c < frame.size(); ++c) ASSERT_EQ(chunk.samples[c][s], frame[c]);
      }
    }
    EXPECT_EQ(n_read, info.n_samples);
    EXPECT_NEAR(n_read / info.sampling_rate_hz, end_s(info.events.back()), 0.01);
  }
}

TEST(SimulatedRecording, AScriptOfOnesOwnMarksItsTrialsAndClasses) {
  const std::string text =
      "script = true\n[trials.go]\ncount = 2\nevent = 'go'\n"
      "[[phases]]\nduration_s = 1\n[[phases]]\nduration_s = 2\nclass = 'move'\n";
  const std::vector<Event> expected{
      {0, 0, "simulated"}, {0, 3, "go"}, {1, 2, "class/move"}, {3, 3, "go"}, {4, 2, "class/move"}};
  EXPECT_EQ(simulate_script(parse_protocol(text, "mine"), {})->info().events, expected);
  EXPECT_TRUE(refuses([&] { parse_protocol(text + "feedback = 'automatic'", "mine"); },
                      {"mine, line 7", "script"}));
  EXPECT_TRUE(refuses([] { simulate_script(load_protocol("still"), {}); }, {"no script"}));
}

TEST(SimulatedRecording, RefusesBadOptions) {
  EXPECT_TRUE(refuses([] { simulate_recording({.protocol = "dance"}); },
                      {"dance", "calibration, hands-feet, free"}));
  EXPECT_TRUE(refuses([] { simulate_recording({.n_trials = 0}); }, {"trials", "from 1"}));
  EXPECT_TRUE(refuses([] { simulate_recording({.n_trials = SIZE_MAX}); }, {"trials", "100000"}));
}

}  // namespace
}  // namespace ambula
