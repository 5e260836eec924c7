#include <gmock/gmock.h>

#include <algorithm>

#include "ambula/core/lists.h"
#include "ambula/protocol/contingency.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/session/cued_replay.h"
#include "ambula/session/therapy_history.h"
#include "ambula/session/therapy_log.h"
#include "ambula/session/yoke.h"
#include "fixtures/scripted_rig.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using enum CuedFinding;

RunRequest request_for(const std::string& subject, double skill) {
  RunRequest request{.protocol = "therapy",
                     .source = few_electrodes_source(),
                     .device = "sim",
                     .name = {scratch_path("shams"), subject, "1"},
                     .is_real_time = false};
  request.source_options.person.skill = skill;
  return request;
}

RunSummary run_to_end(const RunRequest& request) {
  LiveRun run(prepare_run(request));
  EXPECT_TRUE(run.wait(600));
  return run.summary();
}

const RunSummary& partner() {
  static const RunSummary run = [] {
    RunRequest request = request_for("partner", 0.8);
    request.settings = {"blocks=1", "attempts=24", "catch_trials=12"};
    return run_to_end(request);
  }();
  return run;
}

RunRequest yoked(const std::string& subject, double skill) {
  RunRequest request = request_for(subject, skill);
  request.yoke = partner().recording;
  return request;
}

std::vector<CuedTrialRecord> trials_of(const RunSummary& run) {
  return cued_trials_in(read_log(RunFiles::of(run.recording)));
}

std::vector<ShownTrial> shown_in(const RunSummary& run) {
  return read_partners_run(RunFiles::of(run.recording)).yoke.trials;
}

TEST(Sham, GivesThePartnersCuesBarsAndMovementsAndScoresThePersonsOwnDecoder) {
  RunRequest request = yoked("unskilled", 0);
  request.source_options.person.passive_erd = 1;
  const RunSummary sham = run_to_end(request);
  ASSERT_TRUE(sham.totals.is_complete);
  EXPECT_EQ(shown_in(sham), shown_in(partner()));
  EXPECT_EQ(each(trials_of(sham), &CuedTrialRecord::shown_s),
            each(trials_of(partner()), &CuedTrialRecord::decided_s));
  const Dose& dose = partner().totals.loop.dose;
  EXPECT_GT(dose.starts, 15U);
  EXPECT_EQ(sham.totals.loop.dose.starts, dose.starts);
  EXPECT_NEAR(sham.totals.loop.dose.moving_s, dose.moving_s, 0.1);

  EXPECT_TRUE(contingency_of(*partner().therapy)->is_above_chance());
  EXPECT_FALSE(contingency_of(*sham.therapy)->is_above_chance());
  EXPECT_EQ(sham.therapy->n_helped, partner().therapy->n_helped);
  EXPECT_EQ(feedback_contingency(trials_of(partner())), 1);
  EXPECT_THAT(sham.warnings, ::testing::Contains(::testing::HasSubstr("is a sham")));
}

TEST(Sham, LetsThePersonsOwnDecoderLearnInSilenceAsAReplayDoes) {
  const RunSummary sham = run_to_end(yoked("skilled", 1));
  EXPECT_TRUE(contingency_of(*sham.therapy)->is_above_chance());
  EXPECT_LT(feedback_contingency(trials_of(sham)), 0.3);
  const RunFiles files = RunFiles::of(sham.recording);
  const TherapyModel last = load_therapy_model(files.extra(kLastTherapyModel));
  EXPECT_EQ(last.n_trials, 36U);
  const CuedReplaySummary again = replay_cued(*open_recording(sham.recording),
                                              load_therapy_model(files.extra(kFirstTherapyModel)));
  EXPECT_TRUE(serialise(again.model) == serialise(last));
}

TEST(Sham, StaysOneWhenItIsResumedAndEndsWhereItsPartnerWasCutOff) {
  RunRequest request = yoked("resumed", 0);
  request.duration_s = 100;
  const RunSummary first = run_to_end(request);
  RunRequest copy = request_for("copy", 0);
  copy.yoke = first.recording;
  const RunSummary cut = run_to_end(copy);
  EXPECT_FALSE(cut.totals.is_complete);
  EXPECT_EQ(shown_in(cut), shown_in(first));

  request = request_for("resumed", 0);
  request.resumes = true;
  EXPECT_EQ(shown_in(run_to_end(request)), shown_in(partner()));
}

TEST(Sham, MovesNobodyWithoutTheSwitchAndStopsOnABrokenSignal) {
  RunRequest request = yoked("guarded", 0);
  request.is_real_time = request.is_from_console = request.arm = request.has_operator = true;
  request.enabling_switch = "console";
  Rig rig({request});
  rig.advance(45);
  EXPECT_GT(rig.state().progress.therapy.n_cues_to_move, 0U);
  EXPECT_EQ(rig.n_received("START"), 0U);
  const auto walks_while_held = [&] {
    rig.step(input::SwitchHeld{1});
    return rig.walks();
  };
  ASSERT_LT(rig.advance_until(walks_while_held, 60), 60);
  rig.amplifier.alter = [](Arrival& arrival) { std::ranges::fill(arrival.block.samples, NAN); };
  EXPECT_LT(rig.advance_until([&] { return !walks_while_held(); }), 0.3);
  EXPECT_FALSE(rig.state().status.is_armed);
}

TEST(Sham, IsRefusedWhereItCouldNotMatchItsPartner) {
  const auto is_refused = [](const std::function<void(RunRequest&)>& change, const char* message) {
    RunRequest request = yoked("refused", 0);
    change(request);
    return refuses([&] { prepare_run(request); }, {message});
  };
  EXPECT_TRUE(is_refused([](RunRequest& r) { r.settings = {"attempts=5"}; }, "other trials"));
  EXPECT_TRUE(is_refused([](RunRequest& r) { r.settings = {"help=always"}; }, "other help"));
  EXPECT_TRUE(is_refused([](RunRequest& r) { r.protocol = "calibration"; }, "--protocol therapy"));
  EXPECT_TRUE(is_refused([](RunRequest& r) { r.sham_rate = 0.5; }, "not both"));
  EXPECT_TRUE(is_refused([](RunRequest& r) { r.yoke += 'x'; }, "--yoke"));
  EXPECT_TRUE(find_runs(scratch_path("shams"), "refused").empty());
}

TEST(Sham, WithoutAPartnerKeepsItsStatedRateAndDelay) {
  const Protocol protocol = load_protocol("therapy");
  for (uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    const ShamOptions options{random.uniform(0.3, 1), 1.5 + 0.25 * random.below(kLooks)};
    const Yoke yoke = draw_yoke(protocol, seed, TherapyModel(), options);
    ASSERT_EQ(each(yoke.trials, &ShownTrial::is_catch), order_of_catches(protocol, seed));
    double n_judged = 0;
    double n_unjudged_catches = 0;
    std::vector<double> delays_s;
    for (const ShownTrial& trial : yoke.trials) {
      ASSERT_EQ(std::ranges::count(trial.bars, 1.0), trial.finding == kDetected ? 1 : 0);
      ASSERT_TRUE(std::ranges::min(trial.bars) >= 0 && std::ranges::max(trial.bars) <= 1);
      n_unjudged_catches += trial.is_catch && trial.finding == kUnjudged ? 1 : 0;
      if (trial.is_catch || trial.finding == kUnjudged) continue;
      ++n_judged;
      if (trial.finding == kDetected) delays_s.push_back(time_of_look_s(trial.bars.size() - 1));
    }
    EXPECT_EQ(n_unjudged_catches, 4);
    EXPECT_NEAR(delays_s.size(), options.detection_rate * n_judged, 1);
    EXPECT_THAT(delays_s, ::testing::Each(::testing::DoubleNear(options.delay_s, 0.5)));
  }
}

// Takes a trial as far as the engine would, with a decoder that fires at `n_own_looks`.
CuedTrialRecord take_trial(Sham& sham, size_t place, bool is_catch, size_t n_own_looks) {
  sham.begin_trial(place);
  CuedStatus own{.is_judged = true};
  while (own.n_looks < kLooks && (is_catch || sham.shown(own).finding == kOpen)) {
    ++own.n_looks;
    own.finding = own.n_looks >= n_own_looks ? kDetected
                  : own.n_looks == kLooks    ? kNotDetected
                                             : kOpen;
    sham.follow(own);
  }
  return sham.end_trial(own);
}

TEST(Sham, GivesCatchTrialsAsLittleTimeAsItsMovementsLeaveTheAttempts) {
  Random random(3);
  std::vector<bool> are_catches(6000);
  for (auto&& is_catch : are_catches) is_catch = random.below(3) == 0;
  std::vector<ShownTrial> trials = missed_trials(are_catches, 0);
  draw_findings({0.9, 1.75}, 0.2, random, trials);
  Sham sham(trials);
  TrialCounts counts;
  for (size_t place = 0; place < are_catches.size(); ++place)
    counts.add(take_trial(sham, place, are_catches[place], 1 + random.below(4 * kLooks)));
  EXPECT_GT(counts.n_false, 50U);
  EXPECT_NEAR(contingency_of(counts)->value, 0, 0.02);
}

TEST(Sham, NeverShowsTheSameBarTwiceWhenItResamplesOrRepeatsATrial) {
  const std::vector<ShownTrial> pool{{false, kDetected, {0.5, 1}}, {true, kNotDetected, {0.3}}};
  std::vector<ShownTrial> trials = missed_trials({false, false, false}, 0);
  Random random(1);
  EXPECT_FALSE(resample_findings(std::span(pool).first(1), random, trials));
  ASSERT_TRUE(resample_findings(pool, random, trials));
  Sham sham(trials);
  std::vector<double> bars;
  for (const size_t place : {0, 0, 2}) {
    sham.begin_trial(place);
    bars.push_back(sham.shown({.n_looks = 1}).bar);
    EXPECT_EQ(sham.shown({.n_looks = 2}).bar, 1);
  }
  EXPECT_EQ(distinct(bars).size(), 3U);
}

TEST(Sham, SetsApartThePersonsOwnArtefactAndMakesUpItsMovement) {
  Sham sham({{false, kDetected, {0.5, 0.7, 1}}, {false, kNotDetected, std::vector(kLooks, 0.3)}});
  sham.begin_trial(0);
  const CuedStatus spoilt{.finding = kArtefact, .is_over = true, .n_looks = 1, .is_spoilt = true};
  sham.follow(spoilt);
  EXPECT_EQ(sham.shown(spoilt).finding, kArtefact);
  EXPECT_EQ(sham.end_trial(spoilt).finding, kArtefact);
  sham.begin_trial(1);
  EXPECT_EQ(sham.shown({.n_looks = 3}).finding, kDetected);
}

}  // namespace
}  // namespace ambula::test
