#include "ambula/training/walking_stage.h"

#include <algorithm>
#include <cmath>

#include "ambula/control/short_walks.h"
#include "ambula/core/error.h"
#include "ambula/stats/descriptive.h"
#include "ambula/training/constants.h"
#include "ambula/training/fit.h"
#include "ambula/training/model_of.h"

namespace ambula {
namespace {

// The device stops below a score that lies halfway between the classes, but at least this many
// standard deviations above rest, since a late stop is worse than an early one.
constexpr double kLeastCutAboveRest = 1.5;
// The test needs this many rests, and each must have led to STOP within kSlowestStopS.
constexpr size_t kLeastStopTrials = 8;
constexpr double kSlowestStopS = 3.5;
// Imagery must also have kept this share of its trials walking, or long walks would not be long.
constexpr double kLeastHeldShare = 0.75;

bool has_event(const RecordingInfo& info, std::string_view label) {
  return std::ranges::any_of(info.events,
                             [&](const Event& event) { return has_label(event, label); });
}

// A recording without the spans in which the device did not walk throughout, as when its enabling
// switch was let go. Those would pass the test of stopping for a person who stood.
class WhileWalking : public RecordingReader {
 public:
  explicit WhileWalking(std::unique_ptr<RecordingReader> reader)
      : reader_(std::move(reader)), info_(reader_->info()) {
    std::erase_if(info_.events, [&](const Event& event) {
      return (has_label(event, kWalkingRestLabel) || has_label(event, kWalkingImageryLabel)) &&
             !walks_throughout(event);
    });
  }

  const RecordingInfo& info() const override { return info_; }
  bool next(SampleChunk& chunk) override { return reader_->next(chunk); }

 private:
  bool walks_throughout(const Event& span) const {
    constexpr double kRoundingS = 0.05;
    bool walks = false;
    for (const Event& event : reader_->info().events) {
      if (event.onset_s >= span.onset_s + span.duration_s - kRoundingS) break;
      const auto is_state = [&](std::string_view word) {
        return event.label == fmt::format("device {}", word);
      };
      if (std::ranges::any_of(kStateWords, is_state))
        walks = is_state("WALKING") && event.onset_s <= span.onset_s + kRoundingS;
    }
    return walks;
  }

  std::unique_ptr<RecordingReader> reader_;
  RecordingInfo info_;
};

// Returns the held-out scores of the trial's decisions from `from_s` on, with their times.
std::vector<std::pair<double, double>> scores_in(const Dataset& data,
                                                 const CrossValidation& held_out,
                                                 const Trial& trial, double from_s) {
  std::vector<std::pair<double, double>> scores;
  const std::vector<WindowEnd>& decisions = data.runs[trial.run].decisions;
  for (size_t i = 0; i < decisions.size(); ++i) {
    const double score = held_out.steady_scores[trial.run][i];
    if (decisions[i].time_s > from_s && decisions[i].time_s <= trial.span.end_s &&
        std::isfinite(score))
      scores.emplace_back(decisions[i].time_s, score);
  }
  return scores;
}

// Plays each trial as a live run would, from the evidence of a walk that is well under way. Returns
// the test, and sets the stage's level.
StopTest test_stopping(const Dataset& data, const CrossValidation& held_out, const Model& standing,
                       Model& stage) {
  const WindowRecipe& window = data.recipe.window;
  const auto settled_s = [&](const Trial& trial) {
    return trial.span.onset_s + window.skip_s + window.length_s;
  };
  std::array<std::vector<double>, 2> by_class;
  for (const Trial& trial : data.trials) {
    for (const auto& [time_s, score] : scores_in(data, held_out, trial, settled_s(trial)))
      by_class[trial.span.label].push_back(score);
  }
  const double rest = mean(by_class[0]);
  const double imagery = mean(by_class[1]);
  const double cut = std::max((rest + imagery) / 2, rest + kLeastCutAboveRest);
  const double level = cut - Intention::height_of(standing.thresholds->stop);
  stage.walking_level = level;

  StopTest test;
  for (const Trial& trial : data.trials) {
    const bool is_rest = trial.span.label == 0;
    Intention intention(standing.recipe.control.integrator, *standing.thresholds);
    intention.set_height(imagery - level);
    double stopped_s = HUGE_VAL;
    for (const auto& [time_s, score] :
         scores_in(data, held_out, trial, is_rest ? trial.span.onset_s : settled_s(trial))) {
      if (intention.update_while_moved(score - level, false) == Command::kStop)
        stopped_s = std::min(stopped_s, time_s - trial.span.onset_s);
    }
    ++(is_rest ? test.n_rests : test.n_walks);
    if (is_rest) test.n_stopped += stopped_s <= kSlowestStopS ? 1 : 0;
    if (!is_rest) test.n_held += std::isinf(stopped_s) ? 1 : 0;
  }
  test.has_passed = test.n_rests >= kLeastStopTrials && test.n_stopped == test.n_rests &&
                    test.n_held >= kLeastHeldShare * test.n_walks &&
                    held_out.validation.above_chance();
  return test;
}

}  // namespace

std::vector<NamedRecording> take_walking_calibrations(std::vector<NamedRecording>& recordings) {
  std::vector<NamedRecording> walking;
  if (recordings.size() < 2) return walking;
  std::erase_if(recordings, [&](const NamedRecording& recording) {
    if (!has_event(recording.open()->info(), kWalkingRestLabel)) return false;
    walking.push_back(recording);
    return true;
  });
  if (recordings.empty())
    fail("These are all walking calibrations. Add a calibration in which the person stands.");
  return walking;
}

void add_walking_stage(std::span<const NamedRecording> recordings, const TrainOptions& options,
                       TrainSummary& summary) {
  Model& model = summary.model;
  std::vector<std::string>& warnings = summary.cross_validation.warnings;
  std::vector<NamedRecording> moved;
  for (const NamedRecording& whole : recordings) {
    const NamedRecording recording{
        whole.name, [open = whole.open] { return std::make_unique<WhileWalking>(open()); }};
    if (!model.recipe.control.integrator.follows_rest || model.motion) {
      warnings.push_back(recording.name + ": only the default decoder uses a walking calibration.");
    } else if (has_event(recording.open()->info(), kNobodyMovedLabel)) {
      warnings.push_back(recording.name + ": no real device moved the person, so it is left out.");
    } else if (!has_event(recording.open()->info(), kWalkingRestLabel)) {
      warnings.push_back(recording.name + ": the device did not walk in it, so it is left out.");
    } else {
      moved.push_back(recording);
    }
  }
  if (moved.empty()) return;

  Recipe staged = model.recipe;
  staged.set_motion(model.recipe);
  staged.motion->classes = {{.name = "rest", .labels = {kWalkingRestLabel}},
                            {.name = "move", .labels = {kWalkingImageryLabel}}};
  const Dataset data = load_dataset(moved, staged.in_motion(), options.progress,
                                    model.sampling_rate_hz, KeptFrames::kDecoded);
  const FitOptions fit{.seed = options.fit.seed};
  const CrossValidation held_out = cross_validate(data, {.fit = fit,
                                                         .max_folds = kMaxTrainingFolds,
                                                         .predict_decisions = true,
                                                         .progress = options.progress});
  Model stage = model_of(data, fit_decoder(data, data.every_trial(), fit)->save());
  stage.validation = held_out.validation;
  summary.stop_test = test_stopping(data, held_out, model, stage);
  warnings.insert(warnings.end(), data.warnings.begin(), data.warnings.end());
  if (!summary.stop_test->has_passed) return;
  model.recipe = std::move(staged);
  model.simulated |= data.simulated;
  model.motion.set(std::move(stage));
  add_training_files(data, model);
}

std::string describe_walks(const TrainSummary& summary) {
  const std::string short_walks =
      fmt::format("Without cues, each walk ends by itself after {:g} s", ShortWalks::kWalkS);
  const std::optional<StopTest>& test = summary.stop_test;
  if (!test) {
    if (summary.model.motion || !summary.model.recipe.control.integrator.follows_rest) return "";
    return short_walks + ". For long walks, also train on the protocol 'walking-calibration'.";
  }
  return fmt::format(
      "{}: while the device walked, rest stopped it in time in {} of {} trials, and imagery kept "
      "it "
      "going in {} of {}.",
      test->has_passed ? "Walks may be long" : short_walks + ", since the test of stopping failed",
      test->n_stopped, test->n_rests, test->n_held, test->n_walks);
}

}  // namespace ambula
