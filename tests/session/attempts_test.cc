// Which cues count in a run's scores. The model always wants to walk, so each real attempt that
// begins with a standing device is a hit.
#include <gmock/gmock.h>

#include "ambula/recipe/spans.h"
#include "ambula/session/run_json.h"
#include "fixtures/scripted_rig.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::HasSubstr;

// Two trials, each an attempt and then a stop. `more` adds keys to the first one.
RigOptions two_attempts(const std::string& feedback, const std::string& more = "") {
  const std::string path = scratch_path("two-attempts.toml");
  write_file(path, fmt::format(R"(order = "listed"
trials.first = {{ count = 1, feedback = "{}", class = "move"{} }}
trials.second = {{ count = 1, feedback = "control", class = "move" }}
phases = [{{ name = "walk", duration_s = 6, class = "$class", feedback = "$feedback" }},
          {{ name = "stand", duration_s = 3 }}])",
                               feedback, more));
  return {.request = {.protocol = path, .model = eager_model(), .arm = true, .has_operator = true}};
}

RunSummary at_its_end(Rig& rig) {
  EXPECT_LT(rig.advance_until([&] { return rig.has_ended(); }, 60), HUGE_VAL);
  return rig.end();
}

void expect_attempts(const RunSummary& summary, size_t n_attempts) {
  const SelfPacedScore& control = summary.totals.loop.control;
  EXPECT_EQ(control.move_spans, n_attempts);
  EXPECT_EQ(control.hits(), n_attempts);
  EXPECT_EQ(control.starts(), n_attempts);
  // A replay and a report find the same ones in the recording.
  EXPECT_EQ(cued_spans(open_recording(summary.recording)->info()).size(), n_attempts);
}

TEST(Attempts, AllCountInARunThatNothingDisturbs) {
  Rig rig(two_attempts("control"));
  expect_attempts(at_its_end(rig), 2);
}

TEST(Attempts, DoNotCountIfTheyAreForcedUnscoredOrWithoutTheDecoder) {
  for (const auto& [feedback, more] :
       {std::pair{"forced", ""}, {"control", ", scored = false"}, {"none", ""}}) {
    SCOPED_TRACE(feedback);
    Rig rig(two_attempts(feedback, more));
    expect_attempts(at_its_end(rig), 1);
  }
}

TEST(Attempts, AreNotMeasuredWhereEveryWalkIsForced) {
  RigOptions options = two_attempts("forced");
  write_file(options.request.protocol,
             R"(phases = [{ duration_s = 6, class = "move", feedback = "forced" }])");
  Rig rig(options);
  const Json summary = to_json(at_its_end(rig));
  EXPECT_EQ(summary["dose"]["starts"], 1);
  EXPECT_EQ(summary["control"]["hits"], Json());
  EXPECT_THAT(summary["dose_in_words"], ::testing::Not(HasSubstr("attempts")));
}

TEST(Attempts, ThatAPauseCutShortAreRepeatedAndCountOnceWhateverCameOfThem) {
  for (const bool has_started : {false, true}) {
    Rig rig(two_attempts("control"));
    rig.advance_until([&] { return has_started ? rig.walks() : !rig.notes("phase").empty(); });
    rig.ask(OperatorRequest::kPause);
    rig.advance(3);
    rig.ask(OperatorRequest::kResume);
    const RunSummary summary = at_its_end(rig);
    expect_attempts(summary, 2);
    EXPECT_THAT(to_json(summary)["dose_in_words"], HasSubstr("2 of 2 attempts"));
    if (has_started) {
      EXPECT_THAT(to_json(summary)["dose_in_words"], HasSubstr("1 not scored"));
    }
  }
}

TEST(Attempts, ThatAnUnpluggedAmplifierCutShortCountOnce) {
  Rig rig(two_attempts("control"));
  rig.advance_until([&] { return rig.walks(); });
  rig.amplifier.is_unplugged = true;
  rig.advance(3);
  rig.amplifier.is_unplugged = false;
  rig.advance_until([&] { return !rig.state().arming_obstacle; });
  rig.ask(OperatorRequest::kArm);
  expect_attempts(at_its_end(rig), 2);
}

TEST(Attempts, AFalseStartCountsThoughTheOperatorStoppedItsTrial) {
  RigOptions options = two_attempts("control");
  write_file(options.request.protocol, R"(trials.rest.count = 1
phases = [{ duration_s = 20, class = "rest", feedback = "control" }])");
  Rig rig(options);
  rig.advance_until([&] { return rig.walks(); });
  rig.step(input::Alarm{Fault::kEmergencyStop});
  const Json summary = to_json(rig.end());
  EXPECT_EQ(summary["control"]["false_starts"], 1);
  EXPECT_EQ(summary["ended_after_stop"], true);
}

TEST(Attempts, ADeviceThatIsUnpluggedIsAFailureAndIsNotAlsoCalledSlow) {
  Rig rig(two_attempts("control"));
  rig.advance_until([&] { return rig.walks(); });
  rig.exoskeleton.is_unplugged = true;
  rig.advance(8);
  EXPECT_EQ(rig.state().status.latched, Fault::kNoReply);
  rig.step(input::Alarm{Fault::kEmergencyStop});
  EXPECT_EQ(to_json(rig.end())["ended_after_stop"], false);
}

}  // namespace
}  // namespace ambula::test
