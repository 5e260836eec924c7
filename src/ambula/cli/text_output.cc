#include "ambula/cli/text_output.h"

#include <fmt/core.h>

#include <algorithm>

#include "ambula/cli/terminal.h"
#include "ambula/core/text.h"
#include "ambula/dataset/still_rest.h"
#include "ambula/model/model_code.h"
#include "ambula/protocol/contingency.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/training/decision_time.h"
#include "ambula/training/verdict.h"
#include "ambula/training/walking_stage.h"

namespace ambula::cli {
namespace {

void print_verdict(const Validation& validation, size_t n_classes) {
  fmt::print(
      "Balanced accuracy {:.3f} (chance is {:.3f}), AUC {:.3f}, F1 {:.3f}, on held-out windows.\n",
      validation.balanced_accuracy, 1.0 / n_classes, validation.auc, validation.f1);
  fmt::print("This is {} chance: by trial, balanced accuracy is {:.3f} and p = {:.4f}.\n",
             validation.above_chance() ? "above" : "NOT above", validation.trial_balanced_accuracy,
             validation.p_value);
  if (!validation.above_chance()) {
    fmt::print(
        "Do not drive a device with it. Check the signal and the classes, or record more "
        "trials.\n");
  }
}

void print_thresholds(const Model& model) {
  if (model.thresholds) {
    fmt::print("START at evidence {:.3g}, STOP below {:.3g}, with the integrator '{}'{}.\n",
               model.thresholds->start, model.thresholds->stop,
               kIntegratorNames[static_cast<size_t>(model.recipe.control.integrator.kind)],
               model.recipe.control.integrator.follows_rest ? " above the level of rest" : "");
  } else {
    fmt::print(
        "No class is named '{}', so this model is for trials, and not for starting and stopping.\n",
        kRestClass);
  }
}

void print_score(const SelfPacedScore& score) {
  const double rest_s = score.standing_rest_s + score.moving_rest_s;
  const auto percent = [](double of_s, double share) {
    return of_s > 0 ? fmt::format("{:.0f}%", 100 * share) : "n/a";
  };
  if (!score.has_spans())
    return fmt::print("  Hits and false starts   n/a, since no cue says what was wanted\n");
  fmt::print("  Hits                    {} of {} move spans\n", score.hits(), score.move_spans);
  if (const auto latency_s = score.median_latency_s())
    fmt::print("  Median latency          {:.2f} s\n", *latency_s);
  fmt::print(
      "  False starts            {} in {:.0f} s of standing rest ({} a minute)\n",
      score.false_starts, score.standing_rest_s,
      score.standing_rest_s > 0 ? fmt::format("{:.2f}", score.false_starts_per_min()) : "n/a");
  if (score.repeated_starts > 0)
    fmt::print("  Further starts          {}, within a move span that was hit already\n",
               score.repeated_starts);
  if (score.unlabelled_starts > 0) {
    fmt::print("  Other starts            {}, in time that belongs to no class\n",
               score.unlabelled_starts);
  }
  fmt::print("  Device moving           {} of move time, {} of rest\n",
             percent(score.standing_move_s + score.moving_move_s, score.move_moving_fraction()),
             percent(rest_s, score.rest_moving_fraction()));
}

void print_dose(const Dose& dose, const SelfPacedScore* control) {
  fmt::print("  Dose                    {}\n", describe_dose(dose, control));
}

void print_budget(const ExpectedControl& expected) {
  const double budget = expected.max_false_starts_per_min;
  if (const auto interval = expected.false_starts_interval())
    fmt::print("False starts lie from {:.2g} to {:.2g} a minute (95%). ", (*interval)[0],
               (*interval)[1]);
  const std::string_view verdict = expected.verdict();
  if (verdict == "within" || verdict == "over") {
    fmt::print("That is {} the budget of {:g}.\n", verdict, budget);
  } else if (verdict == "unsure" || budget == 0) {
    fmt::print("That does not settle whether the budget of {:g} is kept.\n", budget);
  } else {
    fmt::print(
        "There was too little rest to tell whether the\nbudget of {:g} is kept: that takes at "
        "least {:.0f} s.\n",
        budget, expected.needed_rest_s());
  }
}

}  // namespace

void print_text(const RecordingInfo& info, const RecordingSummary& summary) {
  print_warnings(summary.warnings);
  const double duration_s = info.n_samples == 0 ? 0 : info.n_samples / info.sampling_rate_hz;
  fmt::print("Format    {}\nSamples   {} at {:g} Hz ({:.1f} s)\nSegments  {}\nEvents    {}\n\n",
             info.format, info.n_samples, info.sampling_rate_hz, duration_s, info.segments.size(),
             info.events.empty() ? "none" : printable(describe_labels(info.events)));
  fmt::print("{:<18} {:<7} {:>8} {:>12} {:>12}  {:<6} {:>7}\n", "Channel", "Kind", "Rate/Hz",
             "Mean", "Std", "Unit", "Invalid");
  for (size_t c = 0; c < info.channels.size(); ++c) {
    const Channel& channel = info.channels[c];
    const ChannelSummary& values = summary.channels[c];
    const auto figure = [&](double value) {
      return values.n_finite > 0 ? fmt::format("{:.2f}", value) : "-";
    };
    fmt::print("{:<18} {:<7} {:>8g} {:>12} {:>12}  {:<6} {:>7}\n", printable(channel.name),
               to_string(channel.kind), channel.sampling_rate_hz, figure(values.mean),
               figure(values.std), printable(channel.unit),
               values.n_not_finite + values.n_saturated);
  }
}

void print_text(const Model& model) {
  fmt::print("A '{}' model for {} channels at {:g} Hz. Its classes are {}.\n",
             printable(model.recipe.decoder), model.recipe.signal.channels.size(),
             model.sampling_rate_hz, join(model.recipe.class_names()));
  for (const CodeSummary& code : code_in(model)) {
    fmt::print("It holds Python code, which runs only with --allow-code.\n  {}, SHA-256 {}\n  {}\n",
               printable(code.file), code.sha256, printable(join(code.packages)));
  }
  for (const TrainingFile& file : model.training_files)
    fmt::print("Trained on {}\n", printable(file.name));
  print_verdict(model.validation, model.recipe.classes.size());
  if (model.motion) {
    const Model& motion = *model.motion;
    fmt::print("While walking:\n");
    print_verdict(motion.validation, motion.recipe.classes.size());
  }
  print_thresholds(model);
  fmt::print("\nIts recipe:\n\n{}", to_toml(model.recipe));
}

void print_text(const Dataset& data, const CrossValidation& result) {
  print_warnings(data.warnings);
  print_warnings(result.warnings);
  fmt::print("Decoder '{}': {} channels at {:g} Hz, {} windows of {:g} s.\n", data.recipe.decoder,
             data.spec.shape.n_channels(), data.spec.shape.sampling_rate_hz, result.n_windows(),
             result.window_s);
  for (size_t label = 0; label < data.spec.n_classes; ++label) {
    const ClassRule& rule = data.recipe.classes[label];
    fmt::print("  Class {}: {} trials, from events {}\n", rule.name, data.n_trials(label),
               printable(describe_events(rule)));
  }
  if (const double still_s = still_rest_s(data); still_s > 0)
    fmt::print("  Still rest: {:.0f} s, which counts in no accuracy\n", still_s);
  fmt::print("\n  Accuracy    AUC  Trials  Held out\n");
  for (const FoldScore& fold : result.folds) {
    fmt::print("  {:8.3f}  {:5.3f}  {:6}  {}\n", fold.balanced_accuracy, fold.auc, fold.n_trials,
               fold.held_out);
  }
  fmt::print("\n");
  print_verdict(result.validation, data.spec.n_classes);
  if (const auto& timing = result.timing) {
    fmt::print(
        "Readiness score {:.2f}, {}.\nTriggers: {} of {} movements, and {:.1f} false ones a "
        "minute.\n",
        timing->score,
        timing->detection_s ? fmt::format("first detected at {:+.0f} ms from the onset",
                                          1000 * *timing->detection_s)
                            : "with no detection",
        timing->n_detected, timing->n_movements, timing->false_triggers_per_min);
    fmt::print("{}\n", describe_chance(*timing));
    if (const auto& trigger = timing->trigger)
      fmt::print(
          "With the trigger at log odds {:.1f}, a cue gives an assist for {:.0f}% of movements, "
          "and unasked for {:.0f}%.\n",
          trigger->log_odds, 100 * trigger->detections, 100 * trigger->false_assists);
  }
  if (!data.motion) return;
  fmt::print("\nThe model for walking:\n");
  print_text(*data.motion, *result.motion);
}

void print_text(const Dataset& data, const TrainSummary& summary) {
  print_text(data, summary.cross_validation);
  fmt::print("\n");
  if (const auto features = summary.model.decoder()->features(); !features.empty())
    fmt::print("It uses {}.\n", join(features));
  if (summary.decision_time && summary.decision_time->keeps_up)
    fmt::print("{}\n", describe(*summary.decision_time));
  print_thresholds(summary.model);
  if (summary.expected_control) {
    fmt::print("Expected in self-paced use, from held-out predictions:\n");
    print_score(summary.expected_control->score);
    print_budget(*summary.expected_control);
  }
  const TrainingVerdict verdict = judge_training(data, summary);
  fmt::print("\n{}. {}\n", verdict.is_ready() ? "Ready" : "Not ready", printable(verdict.text));
  if (const std::string walks = describe_walks(summary); !walks.empty()) fmt::print("{}\n", walks);
}

void print_text(const RunSummary& run) {
  const bool has_assists = std::ranges::any_of(
      run.scores, [](const Score& score) { return score.path[0] == "assists"; });
  if (run.therapy) fmt::print("{}\n", describe_contingency(*run.therapy));
  for (const Score& score : run.therapy ? Scores() : run.scores) {
    // The confusion matrices are left to the JSON and the report.
    if (!score.value || score.path.size() > 2 || (run.scores.size() == 1 && *score.value == 0))
      continue;
    // A run of assists has these two under names that say what they are.
    if (has_assists && (score.path[0] == "hits" || score.path[0] == "trial_accuracy")) continue;
    std::string name = join(score.path, " ");
    std::ranges::replace(name, '_', ' ');
    name[0] = static_cast<char>(std::toupper(name[0]));
    fmt::print("  {:24}{:.3g}\n", name, *score.value);
  }
  if (run.n_held_back > 0) {
    fmt::print("  Held back by the switch {} starts, {} of them in rest\n", run.n_held_back,
               run.n_held_back_in_rest);
  }
  const RunTotals& totals = run.totals;
  const bool is_self_paced = totals.latency_ms.count() > 0 && run.scores.size() == 1;
  if (is_self_paced) {
    print_text(totals.loop);
  } else if (!run.moved_nobody) {
    print_dose(totals.loop.dose, nullptr);
  }
  if (totals.latency_ms.count() > 0) {
    fmt::print("  Block to command        {:.2f} ms (99% under {:.2f} ms)\n",
               totals.latency_ms.quantile_ms(0.5), totals.latency_ms.quantile_ms(0.99));
  }
  fmt::print(
      "  Lost samples            {}\n  Faults                  {}\nRecorded {:.0f} s in {}\n",
      totals.n_lost_samples, run.faults.size(), totals.loop.end_s, run.recording);
}

void print_text(const LoopSummary& loop) {
  print_dose(loop.dose, &loop.control);
  print_score(loop.control);
  fmt::print("  Decisions               {}, in {:.2f} ms each (99% under {:.2f} ms)\n",
             loop.decision_ms.count(), loop.decision_ms.quantile_ms(0.5),
             loop.decision_ms.quantile_ms(0.99));
}

void print_notice_if_simulated(bool simulated) {
  if (simulated)
    fmt::print("\nThis EEG is simulated. These figures say nothing about real people.\n");
}

}  // namespace ambula::cli
