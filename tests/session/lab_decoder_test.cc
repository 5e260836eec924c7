// A lab's own decoder, with a real Python. The run's clock is the rig's.
#include <gmock/gmock.h>

#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/python_decoder.h"
#include "ambula/model/model_code.h"
#include "ambula/platform/filesystem.h"
#include "ambula/recipe/recipe_code.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/session/cued_replay.h"
#include "ambula/session/run_log.h"
#include "ambula/session/therapy_log.h"
#include "ambula/therapy/lab_scorer.h"
#include "ambula/training/decision_time.h"
#include "ambula/training/request.h"
#include "ambula/training/verdict.h"
#include "fixtures/scripted_rig.h"
#include "fixtures/simulated_runs.h"
#include "support/checkout.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::HasSubstr;

class LabDecoder : public ::testing::Test {
 protected:
  void SetUp() override {
    use_interpreter({checkout_path("build/venv/bin/python")});
    setenv("LAB_TROUBLE", scratch_path("trouble").c_str(), 1);
    allow_code(name());
  }
  void TearDown() override { behave(); }

  static std::string name() { return "python:" + checkout_path("tests/fixtures/lab_decoder.py"); }
  static void misbehave(const std::string& how) { write_file(scratch_path("trouble"), how); }
  static void behave() { filesystem::remove(scratch_path("trouble")); }

  // Returns a model of C3 and Cz, fitted to two windows.
  static Model fitted(const std::string& decoder) {
    Model model{.recipe = {.signal = {.channels = {"C3", "Cz"}, .bands_hz = {{8, 30}}},
                           .window = {.length_s = 0.25},
                           .decoder = decoder},
                .sampling_rate_hz = kRigRateHz,
                .thresholds = Thresholds{0.3, 0.1},
                .validation = {.p_value = 0}};
    pin_code(model.recipe);
    const auto unfitted = make_decoder(decoder_spec(model.recipe, kRigRateHz));
    unfitted->fit(std::array{Example{window(1), 0}, Example{window(2), 1}}, {});
    model.weights = unfitted->save();
    return model;
  }

  // C3 counts its samples, and Cz has `gain` times that.
  static std::vector<float> window(float gain) {
    std::vector<float> values;
    for (int s = 0; s < 32; ++s) values.insert(values.end(), {1.0F * s, gain * s});
    return values;
  }

  static std::string own_file(const std::string& file, const std::string& text) {
    write_file(scratch_path(file), text);
    allow_code("python:" + scratch_path(file));
    return "python:" + scratch_path(file);
  }

  // The limit is in real time, so it is long unless the test waits for it.
  static RigOptions walking(double limit_s = 60) {
    static const std::string path = [] {
      write_file(scratch_path("lab.model"), serialise(fitted(name())));
      return scratch_path("lab.model");
    }();
    return {.request = {.protocol = long_walk(), .model = path, .arm = true},
            .adjust = [limit_s](PreparedRun& plan) {
              double& limit = plan.model->recipe.decoder_settings.at(kMaxDecisionS.name);
              EXPECT_DOUBLE_EQ(limit, kMaxLiveDecisionS);
              limit = limit_s;
            }};
  }

  static RunRequest therapy(const std::string& study, double skill) {
    RunRequest request{.protocol = "therapy",
                       .settings = {"blocks=1", "attempts=24", "catch_trials=16"},
                       .source = few_electrodes_source(),
                       .device = "sim",
                       .name = {scratch_path(study), "A", "1"},
                       .is_real_time = false};
    request.source_options.person.skill = skill;
    request.decoder = name();
    return request;
  }

  static RunSummary finished(const RunRequest& request) {
    LiveRun run(prepare_run(request));
    EXPECT_TRUE(run.wait(600));
    return run.summary();
  }
};

TEST_F(LabDecoder, EachFailureStopsAWalkAtItsNextDecisionAndSaysWhy) {
  struct Case {
    const char* how;
    Fault fault;
    std::vector<const char*> parts;
  };
  using enum Fault;
  for (const auto& [how, fault, parts] : std::vector<Case>{
           {"raise", kDecoderFailed, {"Traceback", "raise KeyError(", "the lab's bug"}},
           {"nan", kDecoderFailed, {"[nan, nan]"}},
           {"shape", kDecoderFailed, {"(2,)", "(1, 2)"}},
           {"sum", kDecoderFailed, {"sum to 1"}},
           {"exit", kDecoderFailed, {"has ended", "Exit status 7"}},
           {"crash", kDecoderFailed, {"Segmentation fault", "in misbehave"}},
           {"hang", kDecoderHung, {"within 1.5 s", "in misbehave"}}}) {
    SCOPED_TRACE(how);
    behave();
    Rig rig(walking(fault == kDecoderHung ? 1.5 : 60));
    ASSERT_LT(rig.advance_until([&] { return rig.walks(); }), 4);
    rig.exoskeleton.log.clear();
    misbehave(how);
    EXPECT_LT(rig.advance_until([&] { return rig.n_received("STOP") > 0; }), 0.1);
    const RunSummary run = rig.end();
    ASSERT_FALSE(run.faults.empty());
    EXPECT_EQ(run.faults[0].fault, fault);
    EXPECT_THAT(run.faults[0].detail, HasSubstr("python:lab_decoder.py"));
    for (const char* part : parts) EXPECT_THAT(run.faults[0].detail, HasSubstr(part));
    EXPECT_EQ(rig.n_received("START"), 0U);
  }
}

TEST_F(LabDecoder, PrintingDisturbsNothing) {
  Rig rig(walking());
  ASSERT_LT(rig.advance_until([&] { return rig.walks(); }), 4);
  misbehave("print");
  rig.advance(0.2);
  EXPECT_TRUE(rig.walks());
  EXPECT_TRUE(rig.end().faults.empty());
}

TEST_F(LabDecoder, ALateAnswerIsNeverTakenForALaterWindows) {
  Model model = load_model(walking().request.model);
  model.recipe.decoder_settings[kMaxDecisionS.name] = 0.5;
  const auto decoder = model.decoder();
  std::array<double, 2> p{};
  start_code(*decoder);
  misbehave("stall");
  EXPECT_TRUE(refuses([&] { decoder->predict(window(1), p); }, {"no answer"}));
  EXPECT_TRUE(refuses([&] { decoder->predict(window(1), p); }, {"no answer"}));
  behave();
  for (int i = 0; i < 3000 && refuses([&] { decoder->predict(window(2), p); }, {}); ++i)
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  EXPECT_GT(p[1], 0.7);  // The first window gives less than that.
}

TEST_F(LabDecoder, GetsChannelsBySamplesAndMayGiveScoresInAnyOrderOfClasses) {
  const Model model = fitted(own_file("Layout.py", R"(
class Checker:
    classes_ = [1, 0]
    def fit(self, X, y):
        assert X.shape == (2, 2, 32) and X.dtype == "f8" and list(y) == [0, 1]
        assert list(X[1, 1, :3]) == [0, 2, 4] and list(X[1, 0, :3]) == [0, 1, 2]
    def decision_function(self, X):
        return X[:, 1, 1]
def make(channels, sampling_rate_hz):
    assert (channels, sampling_rate_hz) == (["C3", "Cz"], 128)
    return Checker()
)"));
  std::array<double, 2> p{};
  parse_model(serialise(model)).decoder()->predict(window(3), p);
  EXPECT_NEAR(p[0], 1 / (1 + std::exp(-3.0)), 1e-12);
  const CodeSummary code = code_in(model).at(0);
  EXPECT_EQ(code.file, "Layout.py");
  EXPECT_EQ(code.sha256, sha256_of(read_file(scratch_path("Layout.py"))));
  EXPECT_THAT(code.packages, ::testing::Contains(::testing::StartsWith("numpy ")));
}

TEST_F(LabDecoder, BadFilesAreRefusedWithTheirCause) {
  EXPECT_TRUE(refuses([] { fitted(own_file("a.py", "")); }, {"a.py", "no function make()"}));
  EXPECT_TRUE(refuses([] { fitted(own_file("b.py", "def make(:")); }, {"SyntaxError", "line 1"}));
  EXPECT_TRUE(refuses([] { fitted(own_file("c.py", "import absent")); }, {"AMBULA_PYTHON"}));
  EXPECT_TRUE(refuses([] { fitted("python:absent.py"); }, {"absent.py"}));
  EXPECT_TRUE(refuses([] { fitted("python:"); }, {"FILE.py"}));
  use_interpreter({"no-such-python"});
  EXPECT_TRUE(refuses([] { fitted(own_file("d.py", "")); }, {"no-such-python", "AMBULA_PYTHON"}));
}

TEST_F(LabDecoder, NothingRunsThatWasNotAllowed) {
  // Another pickle is other code, though the file is the same.
  Model model = load_model(walking().request.model);
  model.weights.arrays.at("code.state").values[1] += 1;
  write_file(scratch_path("changed.model"), serialise(model));
  EXPECT_EQ(code_in(load_model(scratch_path("changed.model"))).size(), 1U);
  RigOptions options = walking();
  options.request.model = scratch_path("changed.model");
  EXPECT_TRUE(refuses([&] { const Rig rig(options); }, {"--allow-code"}));
  EXPECT_TRUE(
      refuses([&] { replay(*simulated("calibration", 2, 1).open(), model); }, {"--allow-code"}));
  model.weights.arrays.at("code.text").values[1] += 1;
  EXPECT_TRUE(refuses([&] { parse_model(serialise(model)); }, {"damaged", "hash"}));
  model.weights.arrays.at("code.text").values[0] = 1e12;
  EXPECT_TRUE(refuses([&] { parse_model(serialise(model)); }, {"damaged", "code.text"}));

  // A recipe gains nothing by quoting the hash of a file that is allowed.
  write_file(scratch_path("other.py"), "");
  write_file(scratch_path("other.toml"),
             fmt::format("[decoder]\nname = 'python:other.py'\nsha256 = ['{}']",
                         read_code(name()).sha256));
  const TrainingRequest request{.recipe = load_recipe(scratch_path("other.toml"))};
  EXPECT_TRUE(refuses([&] { candidate_recipes(request); }, {"other.py", "--allow-code"}));
  RunRequest run = therapy("unallowed", 1);
  run.decoder.clear();
  run.recipe = scratch_path("other.toml");
  EXPECT_TRUE(refuses([&] { prepare_run(run); }, {"other.py", "--allow-code"}));
  EXPECT_FALSE(names_code(without_code(*request.recipe)));
}

TEST_F(LabDecoder, AReplayReportsItsFirstFailure) {
  const Model model = load_model(walking().request.model);
  const Samples samples = simulated("calibration", 2, 1);
  start_code(model);
  misbehave("raise");
  const ReplaySummary summary = replay(*samples.open(), model);
  ASSERT_EQ(summary.faults.size(), 1U);
  EXPECT_THAT(summary.faults[0].detail, HasSubstr("the lab's bug"));
  EXPECT_EQ(summary.loop.dose.starts, 0U);
}

TEST(DecisionTime, KeepsUpOnlyWithTimeToSpareAndNoLongPause) {
  const auto keeps_up = [](double usual_s, size_t n_slow, double rate_hz) {
    std::vector<double> times_s(40, usual_s);
    std::fill_n(times_s.begin(), n_slow, 0.3);
    return judge_decision_times(times_s, rate_hz).keeps_up;
  };
  EXPECT_TRUE(keeps_up(0.03, 1, 16));
  EXPECT_FALSE(keeps_up(0.04, 0, 16));
  EXPECT_TRUE(keeps_up(0.04, 0, 8));
  EXPECT_FALSE(keeps_up(0.001, 4, 16));
  const TrainSummary slow{.decision_time = judge_decision_times({0.1}, 16)};
  EXPECT_EQ(judge_training({}, slow).next_step, NextStep::kFasterDecoder);
}

TEST_F(LabDecoder, JudgesTherapyAndGoesOnFromItsLastRun) {
  const RunSummary first = finished(therapy("lab", 1));
  ASSERT_TRUE(first.totals.is_complete);
  const RunSummary second = finished(therapy("lab", 1));
  const RunFiles files = RunFiles::of(second.recording);
  const std::vector<CuedTrialRecord> live = cued_trials_in(read_log(files));
  std::array<double, 2> detected{};
  for (const CuedTrialRecord& trial : live) {
    EXPECT_NE(trial.finding, CuedFinding::kUnjudged);
    if (trial.finding == CuedFinding::kDetected) detected[trial.is_catch ? 0 : 1] += 1;
  }
  EXPECT_GT(detected[1] / 24 - detected[0] / 16, 0.4);

  // A replay gives the same bits with that classifier, and other findings without it.
  const auto again = [&](const std::optional<DecoderSpec>& decoder) {
    return replay_cued(*open_recording(second.recording),
                       load_therapy_model(files.extra(kFirstTherapyModel)), {.decoder = decoder});
  };
  const auto times = [](const auto& trials) { return each(trials, &CuedTrialRecord::decided_s); };
  const CuedReplaySummary same = again(open_lab_decoder(name(), false));
  EXPECT_TRUE(serialise(same.model) == read_file(files.extra(kLastTherapyModel)));
  EXPECT_TRUE(all_near(times(same.trials), times(live), 1e-3));
  EXPECT_FALSE(all_near(times(again({}).trials), times(live), 1e-3));

  for (const char* how : {"fit", "nan"}) {
    misbehave(how);
    const RunSummary failed = finished(therapy("lab", 1));
    ASSERT_FALSE(failed.faults.empty());
    EXPECT_EQ(failed.faults[0].fault, Fault::kDecoderFailed);
    EXPECT_THAT(failed.faults[0].detail, HasSubstr(how[0] == 'f' ? "the lab's bug" : "nan"));
    EXPECT_EQ(failed.totals.loop.dose.starts, 0U);
  }
}

TEST_F(LabDecoder, IsRefusedForAShamAndOutsideTherapy) {
  RunRequest request = therapy("lab-sham", 1);
  request.sham_rate = 0.7;
  EXPECT_TRUE(refuses([&] { prepare_run(request); }, {"sham", "lab_decoder.py"}));
  request = therapy("lab-sham", 1);
  request.decoder = "tangent";
  EXPECT_TRUE(refuses([&] { prepare_run(request); }, {"python:FILE.py"}));
  request.protocol = "calibration";
  request.settings.clear();
  EXPECT_TRUE(refuses([&] { prepare_run(request); }, {"is for therapy"}));
}

}  // namespace
}  // namespace ambula::test
