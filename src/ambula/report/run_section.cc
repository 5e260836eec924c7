#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/control/fault.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/report/plots.h"
#include "ambula/report/sections.h"
#include "ambula/study/run_result.h"

namespace ambula::report {
namespace {

using enum Series::Style;

// A channel is reported as bad if at least this share of its excerpts was judged so.
constexpr double kReportedBadShare = 0.5;
// The timeline's curves are thinned to at most this many points.
constexpr size_t kMaxTimelinePoints = 4000;
// The timeline draws its marks at these heights, outside the probabilities' range of 0 to 1.
constexpr double kCueRowY = 1.07;
constexpr double kCommandRowY = -0.05;
constexpr double kMovingRowY = -0.13;

std::vector<std::string> doubtful_channels(const RunDetail& detail) {
  std::vector<std::string> names;
  for (const ChannelSurvey& channel : detail.survey) {
    if (!channel.is_usable || channel.bad_share >= kReportedBadShare)
      names.push_back(normalise_channel_name(channel.name));
  }
  return names;
}

void add_quality(const RunAnalysis& run, Document& document) {
  const std::vector<ChannelSurvey>& survey = run.detail->survey;
  if (survey.empty() || run.duration_s <= 1)
    return document.text("There is too little EEG to judge its quality.");
  std::vector<double> places(survey.size());
  Table numbers{{"channel", "amplitude_uv", "mains_uv", "bad_share", "invalid_share", "used"}};
  for (size_t c = 0; c < survey.size(); ++c) {
    places[c] = c;
    numbers.rows.push_back({survey[c].name, survey[c].amplitude_uv, survey[c].mains_uv,
                            survey[c].bad_share, survey[c].invalid_share,
                            survey[c].is_usable ? 1.0 : 0.0});
  }
  Panels panels;
  panels.lines(
      {"",
       {"Channel", {}, each(survey, &ChannelSurvey::name)},
       {"RMS amplitude (µV)"},
       kPageWidth,
       200},
      std::array{Series{"1–40 Hz", places, each(survey, &ChannelSurvey::amplitude_uv), kDots},
                 Series{"Mains", places, each(survey, &ChannelSurvey::mains_uv), kDots}});
  document.figure("quality", "Signal quality: the medians of up to eight looks of four seconds.",
                  panels.svgs, numbers);
}

void add_timeline(const RunAnalysis& run, Document& document) {
  const DecisionRows& rows = run.detail->decisions;
  const Model& model = *run.detail->model;
  const std::vector<std::string> classes = model.recipe.class_names();
  const double end_s = std::max(run.duration_s, rows.back().time_s);
  Series probability{"Probability", {}, {}, kFaint};
  Series evidence{"Evidence"};
  Series moving{"Device moves", {}, {}, kStrip};
  Series starts{"Movement command", {}, {}, kDots};
  Series stops{"STOP", {}, {}, kDots};
  Series threshold{"Threshold", {}, {}, kGuide};
  const auto add = [](Series& series, double x, double y) {
    series.x.push_back(x);
    series.y.push_back(y);
  };
  for (size_t i = 0; i < rows.size(); ++i) {
    const DecisionRow& row = rows[i];
    if (i % (rows.size() / kMaxTimelinePoints + 1) == 0 && !row.probabilities.empty()) {
      add(threshold, row.time_s, row.threshold);
      add(probability, row.time_s, move_probability(row, model.recipe));
      add(evidence, row.time_s, row.evidence);
    }
    if (row.is_moving != (moving.x.size() % 2 == 1)) add(moving, row.time_s, kMovingRowY);
    if (row.command != Command::kNone)
      add(is_movement(row.command) ? starts : stops, row.time_s, kCommandRowY);
  }
  if (moving.x.size() % 2 == 1) add(moving, rows.back().time_s, kMovingRowY);
  Series asked{"Asked: " + classes.back(), {}, {}, kStrip};
  for (const TrialOutcome& trial : run.agreement.trials) {
    if (trial.span.label + 1 != classes.size()) continue;
    add(asked, trial.span.onset_s, kCueRowY);
    add(asked, trial.span.end_s, kCueRowY);
  }
  std::vector<Series> series{probability,
                             evidence,
                             asked,
                             starts,
                             stops,
                             moving,
                             {"Fault", each(run.faults, &Note::time_s), {}, kUpright}};
  std::erase_if(series, [](const Series& one) { return one.x.empty(); });
  if (run.scores.contains("hits")) {
    if (std::ranges::any_of(threshold.y, [](double y) { return std::isfinite(y); }))
      series.push_back(threshold);
  } else if (const auto& limits = model.thresholds) {
    series.push_back({"The model's thresholds",
                      {0, end_s, end_s, 0, end_s},
                      {limits->start, limits->start, NAN, limits->stop, limits->stop},
                      kGuide});
  }
  Panels panels;
  panels.lines({"",
                {"Time (s)", {{0, end_s}}},
                {"Probability or evidence", {{-0.18, 1.12}}},
                kPageWidth,
                290},
               series);
  document.figure("timeline",
                  "The decoder's probability and evidence, the commands and the faults.",
                  panels.svgs, panels.numbers);
}

void add_trials(const RunAnalysis& run, Document& document) {
  const Agreement& agreement = run.agreement;
  if (agreement.n_decoded == 0)
    return document.text(
        "No trial of the model's classes holds a whole window, so decisions cannot be compared "
        "with cues.");
  const std::vector<std::string> classes = run.detail->model->recipe.class_names();
  Table trials{{"onset_s", "duration_s", "asked", "decoded", "command", "latency_s"}};
  for (const TrialOutcome& trial : agreement.trials) {
    const bool has_moved = trial.command != Command::kNone;
    trials.rows.push_back({trial.span.onset_s, trial.span.end_s - trial.span.onset_s,
                           classes[trial.span.label],
                           trial.decoded ? classes[*trial.decoded] : "n/a",
                           has_moved ? std::string(to_string(trial.command)) : "–",
                           has_moved ? trial.latency_s : NAN});
  }
  Panels confusion;
  confusion.heat({"", {"Decoded", {}, classes}, {"Asked", {}, classes}, 380, 230},
                 agreement.confusion,
                 ColourScale::fitting(agreement.confusion.values(), false, "Windows"), true);
  document.figure("confusion", "The class of each window that lies inside a trial.", confusion.svgs,
                  confusion.numbers);
  document.table("trials",
                 "Each trial, its likeliest class, and the first movement command from its onset.",
                 trials);
}

void add_sweep(const RunDetail& detail, Document& document) {
  if (detail.sweep.empty()) return;
  const std::vector<double> thresholds = each(detail.sweep, &ThresholdScore::threshold);
  const auto hits = each(
      detail.sweep, [](const ThresholdScore& point) { return 100 * point.score.hit_fraction(); });
  const auto false_starts = each(
      detail.sweep, [](const ThresholdScore& point) { return point.score.false_starts_per_min(); });
  const Series own{"The model's", {detail.model->thresholds->start}, {}, kUpright};
  const Axis x{"Start threshold", {{0, 1}}};
  Panels panels;
  panels.lines({"Hits", x, {"Hits (%)", {{-3, 103}}}},
               std::array{Series{"", thresholds, hits, kLineAndDots}, own});
  panels.lines({"False starts", x, {"Per minute of standing rest"}},
               std::array{Series{"", thresholds, false_starts, kLineAndDots}, own});
  document.figure("thresholds",
                  "What other thresholds would have given, from the same probabilities and with a "
                  "device that obeys "
                  "at once. The person would have seen other feedback, so this is a guide alone.",
                  panels.svgs, panels.numbers);
}

std::string dose_in_words(const RunAnalysis& run) {
  if (run.is_replayed || !run.input.files) return run.dose_in_words;
  const RunResult result = read_result(*run.input.files);
  const SelfPacedScore* control = result.control ? &*result.control : nullptr;
  if (result.dose) return describe_dose(*result.dose, control);
  if (control == nullptr) return "";
  return "No device was connected. " + describe_dose({.starts = control->starts()}, control);
}

std::string fault_in_words(const Note& note) { return logged_fault_in_words(note.detail); }

}  // namespace

std::string describe_run(const RunAnalysis& run) {
  const auto score = [&](const char* name) {
    return run.scores.contains(name) ? run.scores.at(name) : NAN;
  };
  std::string text = fmt::format("{} lasted {:.0f} s{}.", run.input.name, run.duration_s,
                                 run.is_replayed ? ", and the model was replayed over it" : "");
  if (const std::string dose = dose_in_words(run); !dose.empty()) text += " " + dose;
  double n_choices = 0;  // A trial may hold several choices.
  for (const auto& [name, count] : run.scores)
    n_choices += name.starts_with("trial_confusion.") ? count : 0;
  if (score("assists") >= 0) {
    text += fmt::format(
        " The arm assisted after {} of {} cues. The trigger fired in {} of {} catch trials, and {} "
        "times before a cue.",
        score("assists"), score("trials"), score("false_assists"), score("catch_trials"),
        score("early_triggers"));
  } else if (n_choices > 0) {
    text += fmt::format(
        " {} of {} choices were hits{}.", score("hits"), n_choices,
        score("p_value") >= 0 ? fmt::format(" (binomial p = {:.2g})", score("p_value")) : "");
  }
  if (score("motion_accuracy") >= 0)
    text += fmt::format(" The model for walking had a balanced accuracy of {:.2f}.",
                        score("motion_accuracy"));
  if (score("commands_right") >= 0)
    text +=
        fmt::format(" The command was right {:.0f}% of the time.", 100 * score("commands_right"));
  if (score("accuracy_to_stop") >= 0)
    text += fmt::format(" The device stopped in {:.0f}% of the stop areas.",
                        100 * score("accuracy_to_stop"));
  if (const Agreement& agreement = run.agreement; agreement.balanced_accuracy)
    text += fmt::format(
        " The decoder favoured the right class in {} of {} trials, which is {} (binomial p = "
        "{:.2g}).",
        agreement.n_right, agreement.n_decoded,
        agreement.p_value < Validation::kSignificance ? "above chance"
                                                      : "not shown to be above chance",
        agreement.p_value);
  if (!run.model_name.empty()) text += " The model was " + run.model_name + ".";
  if (!run.faults.empty()) text += " Faults: " + name_some(each(run.faults, fault_in_words)) + ".";
  const std::vector<std::string> doubtful = doubtful_channels(*run.detail);
  if (!doubtful.empty()) text += " These channels were bad: " + name_some(doubtful, 8) + ".";
  return text;
}

void add_run(const RunAnalysis& run, Document& document) {
  for (const std::string& warning : run.warnings) document.warning(warning);
  add_quality(run, document);
  if (run.detail->decisions.empty()) {
    document.text(fmt::format("No decoder ran. With {}, the report replays one over the recording.",
                              setting("model")));
  } else {
    add_timeline(run, document);
    add_sweep(*run.detail, document);
    if (!run.scores.contains("assists")) add_trials(run, document);
  }
  if (!run.faults.empty())
    document.table("faults", "Faults, each of which stopped the device.",
                   {{"time_s", "fault"}, each(run.faults, [](const Note& note) {
                      return std::vector<Cell>{note.time_s, note.detail};
                    })});
  if (run.scores.size() > 1)
    document.table(
        "scores",
        "The protocol's scores, self-paced control, and the time from samples to command.",
        {{"score", "value"}, each(run.scores, [](const auto& entry) {
           return std::vector<Cell>{entry.first, entry.second};
         })});
}

}  // namespace ambula::report
