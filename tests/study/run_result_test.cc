#include "ambula/study/run_result.h"

#include "ambula/platform/filesystem.h"
#include "ambula/session/run_json.h"
#include "ambula/study/records.h"
#include "study/study_fixture.h"

namespace ambula {
namespace {

// A real device walks from 10 s to 16 s.
const std::string kOneWalk =
    "0\tdevice_link\ttcp\n10\tcommand\tSTART\n10\tdevice\tWALKING\n"
    "16\tcommand\tSTOP\n16\tdevice\tSTANDING\n";

class RunResults : public StudyFolder {
 protected:
  // Returns the summary of a complete run of a minute, in which two of four cues started a walk.
  static Json summary() {
    RunSummary run;
    run.totals.is_complete = true;
    run.totals.loop = {.control = {.move_spans = 4,
                                   .latencies_s = {1, 2},
                                   .false_starts = 1,
                                   .standing_rest_s = 30},
                       .end_s = 60,
                       .dose = {.starts = 3, .moving_s = 20, .distance_m = 5}};
    run.totals.loop.decision_ms.add(1);
    return to_json(run);
  }

  RunResult result_with(const Json& stored) {
    const RunFiles files = add_run("A", "1", kOneWalk);
    write_file(files.extra("summary.json"), to_text(stored));
    return read_result(files);
  }

  Success success_with(const Json& scores) {
    Json stored = summary();
    stored["scores"] = scores;
    return result_with(stored).success.value();
  }
};

TEST_F(RunResults, ComeFromTheSummary) {
  const RunResult result = result_with(summary());
  EXPECT_TRUE(result.is_complete && result.has_real_device && !result.is_simulated);
  EXPECT_EQ(result.duration_s, 60);
  EXPECT_EQ(result.dose->starts, 3);
  EXPECT_EQ(result.dose->distance_m, 5);
  EXPECT_EQ(result.control->false_starts_per_min(), 2);
  EXPECT_EQ(result.success->n_right, 2);
  EXPECT_EQ(result.success->n_attempts, 4);
}

TEST_F(RunResults, ComeFromTheLogAfterACrash) {
  const RunResult result = read_result(add_run(
      "A", "1",
      kOneWalk + "17\tunwanted\t\n20\tcommand\tSTART\n20\tdevice\tWALKING\n23\tphase\tfree\n2"));
  EXPECT_FALSE(result.is_complete || result.success || result.control);
  EXPECT_EQ(result.duration_s, 23);
  EXPECT_EQ(result.dose->starts, 2);
  EXPECT_EQ(result.dose->moving_s, 9);
  EXPECT_EQ(result.dose->longest_walk_s, 6);
  EXPECT_EQ(result.dose->unwanted_starts, 1);
  EXPECT_EQ(result.dose->distance_m, std::nullopt);
}

TEST_F(RunResults, CountNoMovementWhileTheDeviceDoesNotAnswer) {
  const RunResult result =
      read_result(add_run("A", "1",
                          "0\tdevice_link\ttcp\n10\tcommand\tSTART\n10\tdevice\tWALKING\n"
                          "12\tfault\tno_reply: it is silent\n50\tphase\tfree\n"));
  EXPECT_EQ(result.dose->moving_s, 2);
}

TEST_F(RunResults, TakeTheDoseFromTheLogIfTheSummaryLacksItOrIsDamaged) {
  Json of_release_0_1 = summary();
  of_release_0_1.erase("dose");
  for (const Json& stored : {of_release_0_1, Json{{"duration_s", "long"}}, Json("text")}) {
    const RunResult result = result_with(stored);
    EXPECT_EQ(result.dose->starts, 1) << stored;
    EXPECT_EQ(result.dose->moving_s, 6) << stored;
  }
}

TEST_F(RunResults, TellWhatWasSimulated) {
  const auto with = [&](const std::string& log) { return read_result(add_run("A", "1", log)); };
  EXPECT_TRUE(with("0\tsource\tsim\n").is_simulated);
  EXPECT_FALSE(with("0\tsource\tlsl\n").is_simulated);
  EXPECT_TRUE(with("0\tsource\tlsl\n").has_eeg);
  EXPECT_FALSE(with("0\tsource\tnone\n").has_eeg);
  EXPECT_TRUE(with("0\tdevice_link\tserial\n").has_real_device);
  EXPECT_FALSE(with("0\tdevice_link\tsim\n").has_real_device);
  EXPECT_FALSE(with("0\tdevice_link\ttcp\n0\tsimulated_device\t\n").has_real_device);
  EXPECT_TRUE(with("0\tdevice_link\tsim\n").dose);
  EXPECT_FALSE(with("0\tdevice_link\tnone\n").dose);
  EXPECT_TRUE(with("0\toption\tmode=passive\n").is_passive);
}

TEST_F(RunResults, MeasureSuccessAsTheProtocolDoes) {
  using Kind = Success::Kind;
  const auto is = [](Kind kind, double n_right, double n_attempts) {
    return testing::FieldsAre(kind, n_right, n_attempts);
  };
  EXPECT_THAT(success_with({{"trials", 10}, {"assists", 7}}), is(Kind::kStarts, 7, 10));
  EXPECT_THAT(success_with({{"stop_areas", 4}, {"accuracy_to_stop", 0.75}}),
              is(Kind::kStops, 3, 4));
  const Json confusion{{"rest", {{"rest", 4}, {"move", 1}}}, {"move", {{"rest", 2}, {"move", 3}}}};
  EXPECT_THAT(success_with({{"hits", 7}, {"trial_confusion", confusion}}),
              is(Kind::kChoices, 7, 10));
}

TEST_F(RunResults, OfAnotherProgramHaveNoDose) {
  const RunFiles files = add_run("A", "1", "", "gait");
  filesystem::remove(files.extra("log.tsv"));
  const RunResult result = read_result(files);
  EXPECT_EQ(result.logged.protocol, "gait");
  EXPECT_FALSE(result.dose || result.duration_s || result.success);
}

TEST_F(RunResults, AreOnePersonsInOrderOfTimeWithTheirExclusions) {
  add_run("A", "9", "0\tmodel\t001-auto\n");
  add_run("B", "1");
  exclude_run(study, add_run("A", "10").stem.filename(), "Asleep.");
  const std::vector<RunResult> results = read_results(study, "A");
  ASSERT_EQ(results.size(), 2);
  EXPECT_EQ(results[0].session(), "9");
  EXPECT_EQ(results[0].model, "001-auto");
  EXPECT_EQ(results[0].exclusion, std::nullopt);
  EXPECT_EQ(results[1].exclusion, "Asleep.");
}

TEST(NoonOfSession, IsKnownOnlyForADate) {
  EXPECT_EQ(*noon_of_session("20260106") - *noon_of_session("20260105"), 24 * 3600);
  for (const char* label : {"", "1", "pre", "2026015", "20261305", "202601050"})
    EXPECT_EQ(noon_of_session(label), std::nullopt) << label;
}

}  // namespace
}  // namespace ambula
