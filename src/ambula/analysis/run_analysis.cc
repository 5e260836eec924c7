#include "ambula/analysis/run_analysis.h"

#include <algorithm>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/dataset/clean_recording.h"
#include "ambula/dataset/unfinished.h"
#include "ambula/decode/registry.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/contingency.h"
#include "ambula/recipe/attempts.h"
#include "ambula/recipe/bad_spans.h"
#include "ambula/recipe/onsets.h"
#include "ambula/recipe/recipe_code.h"
#include "ambula/session/replay.h"
#include "ambula/session/run_json.h"
#include "ambula/session/run_log.h"
#include "ambula/session/therapy_log.h"
#include "ambula/session/tuning.h"

namespace ambula {
namespace {

// With fewer EEG channels, the common average reference is not applied.
constexpr size_t kMinChannelsToAverage = 8;

void add_numbers(const Json& json, const std::string& name, Measures& numbers) {
  if (json.is_number()) numbers[name] = json.get<double>();
  if (!json.is_object()) return;
  for (const auto& [key, value] : json.items())
    add_numbers(value, name.empty() ? key : name + "." + key, numbers);
}

void add_scores(const Json& summary, RunAnalysis& run) {
  add_numbers(summary.value("scores", Json()), "", run.scores);
  // In therapy that rate includes help, and so is no measure of the person.
  if (summary.contains("therapy")) run.scores.erase("assist_rate");
  if (summary.value("n_decisions", 0) == 0) return;
  for (const char* key : {"decision_ms", "latency_ms", "lost_samples", "dose"})
    add_numbers(summary.value(key, Json()), key, run.scores);
  Measures control;
  add_numbers(summary.value("control", Json()), "control", control);
  // Self-paced scores are left out for a protocol in which the person chooses between classes.
  const bool has_rest =
      control["control.standing_rest_s"] + control["control.rest_moving_fraction"] > 0;
  if (control["control.move_spans"] > 0 && has_rest && !run.scores.contains("hits"))
    run.scores.merge(control);
  if (run.scores.contains("control.hits"))
    run.scores["control.hit_fraction"] =
        run.scores["control.hits"] / run.scores["control.move_spans"];
}

void read_extras(const RunFiles& files, RunAnalysis& run, RunDetail& detail) {
  const auto read = [&](const char* ending, const std::function<void(const std::string&)>& work) {
    if (std::error_code error; !filesystem::exists(files.extra(ending), error)) return;
    try {
      work(files.extra(ending));
    } catch (const std::exception& error) {
      run.warnings.push_back(fmt::format("Its {} is left out: {}", ending, error.what()));
    }
  };
  std::vector<CuedTrialRecord> sham_trials;
  read("log.tsv", [&](const std::string&) {
    run.faults = read_log(files);
    if (std::ranges::count(run.faults, kShamNote, &Note::what) > 0)
      sham_trials = cued_trials_in(run.faults);
    std::erase_if(run.faults, [](const Note& note) { return note.what != "fault"; });
  });
  read("summary.json", [&](const std::string& path) {
    Json summary = Json::parse(read_file(path));
    // A sham that was blinded has stored the scores that its person was shown.
    if (!sham_trials.empty()) summary["scores"] = to_json(score_cued_trials(sham_trials));
    add_scores(summary, run);
  });
  read("model.safetensors",
       [&](const std::string& path) { detail.model = std::make_shared<Model>(load_model(path)); });
  if (detail.model)
    read("decisions.tsv",
         [&](const std::string& path) { detail.decisions = read_decisions(path); });
}

void replay_run(const OpenRecording& open, std::vector<ClassRule> classes, RunAnalysis& run,
                RunDetail& detail) {
  ReplayOptions options{.classes = std::move(classes), .reopen = open};
  options.listener = [&](const Decision& decision) {
    const Reading& reading = decision.reading;
    detail.decisions.push_back({reading.time_s,
                                {reading.probabilities.begin(), reading.probabilities.end()},
                                reading.evidence,
                                decision.command,
                                decision.device_state != DeviceState::kStanding,
                                reading.has_artefact,
                                reading.is_in_motion,
                                reading.steady_score});
  };
  try {
    const ReplaySummary summary = replay(*open(), *detail.model, options);
    add_scores(to_json(summary.loop), run);
    run.warnings.insert(run.warnings.end(), summary.warnings.begin(), summary.warnings.end());
    run.is_replayed = true;
    run.dose_in_words = describe_dose(summary.loop.dose, &summary.loop.control);
  } catch (const InputError& error) {
    run.warnings.push_back(fmt::format("The model cannot be replayed over it: {}", error.what()));
    detail.model.reset();
  }
}

// Returns the first classes that fit the events: the recipe's, the model's, or those that a
// protocol marked. The result is empty if none fit.
std::vector<ClassRule> classes_of(const RecordingInfo& info, const Recipe& recipe,
                                  const Model* model) {
  for (const Recipe& tried : {recipe, model == nullptr ? Recipe{} : model->recipe, Recipe{}}) {
    std::vector<ClassRule> classes = fitting_classes(tried, info.events);
    if (has_labels(info.events, classes)) return classes;
  }
  return {};
}

// Relabels the spans with the indices of the model's classes, which are matched by name. Spans of
// other classes are dropped.
std::vector<ClassSpan> relabel_for_model(std::span<const ClassSpan> spans,
                                         std::span<const ClassRule> classes, const Recipe& recipe) {
  std::vector<ClassSpan> kept;
  for (ClassSpan span : spans) {
    const auto label = recipe.class_index(classes[span.label].name);
    span.label = label.value_or(0);
    if (label) kept.push_back(span);
  }
  return kept;
}

Trace trace_of(const OpenRecording& open, const AnalysisOptions& options, const RunDetail& detail,
               RunAnalysis& run) {
  auto reader = open();
  if (options.eyes != EyeRemoval::kNone) {
    try {
      reader = remove_eyes(*reader, options.eyes, options.recipe.signal.eog);
    } catch (const InputError& error) {
      run.warnings.push_back(fmt::format("The eyes are not removed: {}", error.what()));
      reader = open();
    }
  }
  const auto count_among = [&](std::span<const std::string> channels) -> size_t {
    return std::ranges::count_if(detail.survey, [&](const ChannelSurvey& channel) {
      return channel.is_eeg &&
             (channels.empty() ||
              std::ranges::count(channels, normalise_channel_name(channel.name)) > 0);
    });
  };
  // A cap with none of a recipe's channels is still worth a look.
  std::span<const std::string> wanted = options.channels;
  if (options.allows_missing_channels && count_among(wanted) == 0) wanted = {};
  const size_t n_eeg = count_among(wanted);
  const bool is_too_few =
      options.spatial == SpatialFilter::kCommonAverage && n_eeg < kMinChannelsToAverage;
  return load_trace(*reader, detail.survey, wanted,
                    is_too_few ? SpatialFilter::kNone : options.spatial);
}

std::string why_no_rhythms(const RecordingInfo& info, const Trace& trace, bool has_classes) {
  if (info.sampling_rate_hz < kMinTraceRateHz)
    return fmt::format("Rhythms need {} samples a second.", kMinTraceRateHz);
  if (trace.n_eeg == 0) return "No EEG channel is usable.";
  if (!info.why_no_events.empty()) return info.why_no_events;
  if (info.events.empty()) return "There are no events, so no classes to compare.";
  if (!has_classes)
    return fmt::format("No events are known to be classes. Name them with {} or {}: {}.",
                       setting("class"), setting("recipe"), describe_labels(info.events));
  return "Rhythms need two classes with two trials each, that last a second after the time "
         "skipped.";
}

// Rest while standing and rest while walking differ by the artefacts of gait, so they are never
// pooled.
void measure_states(const RecordingInfo& info, const Trace& trace, const Recipe& recipe,
                    RunAnalysis& run) {
  const auto has_event = [&](std::string_view label) {
    return std::ranges::count(info.events, label, &Event::label) > 0;
  };
  const bool has_walked = has_event("device WALKING");
  if (has_walked && !has_labels(info.events, recipe.classes)) {
    run.rhythms = {};
    run.why_no_rhythms =
        "Its rhythms are not measured, since the device stood and walked within one trial.";
  }
  // Another program's run has no record of the device, so its labels are believed.
  const bool is_logged =
      run.input.files && filesystem::exists(run.input.files->extra("protocol.toml"));
  const std::vector<ClassRule>& classes = recipe.motion->classes;
  if ((is_logged && !has_walked) || !has_labels(info.events, classes)) return;
  const BadSpans bad(info, classes);
  run.motion_rhythms =
      measure_rhythms(trace,
                      each(find_spans(info, classes),
                           [&](const ClassSpan& span) { return bad.longest_sound_part(span); }),
                      each(classes, &ClassRule::name), recipe.window.skip_s);
}

}  // namespace

AnalysisOptions analysis_for(const Recipe& recipe) {
  AnalysisOptions options{.recipe = without_code(recipe),
                          .allows_missing_channels = recipe.signal.allows_missing};
  const std::vector<std::string>& channels = recipe.signal.channels;
  const std::string only = channels.size() == 1 ? lower_case(channels[0]) : "";
  if (only != "all")
    options.channels = channel_preset(only).value_or(each(channels, normalise_channel_name));
  if (recipe.signal.spatial != SpatialFilter::kNone) options.spatial = recipe.signal.spatial;
  if (const auto found = recipe.decoder_lists.find("candidates");
      found != recipe.decoder_lists.end())
    options.measured_channels = each(found->second, normalise_channel_name);
  return options;
}

RunAnalysis analyse_run(const RunInput& input, const AnalysisOptions& options, bool with_detail) {
  const OpenRecording open = [&] { return open_recording(input.path, input.reading); };
  const auto reader = open();
  RecordingInfo info = reader->info();
  RunAnalysis run;
  run.input = input;
  run.duration_s = info.n_samples / info.sampling_rate_hz;
  run.simulated = is_simulated(info);
  RunDetail detail;
  detail.survey = survey_channels(*reader);
  if (input.files) read_extras(*input.files, run, detail);
  const bool is_to_replay = !detail.model && options.model;
  if (is_to_replay) detail.model = options.model;
  const bool takes_models_onsets = options.recipe.onsets.empty() && detail.model;
  info.events = with_onsets(
      info, takes_models_onsets ? detail.model->recipe.onsets : options.recipe.onsets, open);
  const std::vector<ClassRule> classes = classes_of(info, options.recipe, detail.model.get());
  const std::vector<ClassSpan> spans = find_spans(info, classes);
  const BadSpans bad(info, classes);
  const auto sound_spans =
      each(spans, [&](const ClassSpan& span) { return bad.longest_sound_part(span); });
  if (is_to_replay) replay_run(open, classes, run, detail);
  run.warnings.insert(run.warnings.end(), info.warnings.begin(), info.warnings.end());
  run.warnings = distinct(run.warnings);

  Trace trace;
  if (info.sampling_rate_hz >= kMinTraceRateHz) trace = trace_of(open, options, detail, run);
  std::vector<std::string> missing = options.channels;
  std::erase_if(missing, [&](const std::string& name) {
    return std::ranges::count(trace.channels, name) > 0;
  });
  if (!missing.empty() && !options.allows_missing_channels)
    run.warnings.push_back("These channels are missing or unusable: " + name_some(missing) + ".");
  if (trace.n_eeg > 0)
    run.rhythms = measure_rhythms(trace, sound_spans, each(classes, &ClassRule::name),
                                  options.recipe.window.skip_s);
  if (run.rhythms.classes.size() < 2)
    run.why_no_rhythms = why_no_rhythms(info, trace, !classes.empty());
  const Recipe& staged =
      options.recipe.motion || !detail.model ? options.recipe : detail.model->recipe;
  if (staged.motion && trace.n_eeg > 0) measure_states(info, trace, staged, run);
  run.is_passive =
      is_passive(info.events) || lower_case(input.protocol).find("passive") != std::string::npos;

  if (const Model* model = detail.model.get()) {
    run.model_sha256 = identity_of(*model);
    run.model_name = is_to_replay ? options.model_name : model_name_of(*input.files);
    if (run.model_name.empty()) run.model_name = run.model_sha256.substr(0, 8);
    run.validated_accuracy = model->validation.balanced_accuracy;
    std::vector<ClassSpan> asked = relabel_for_model(spans, classes, model->recipe);
    remove_given_up(info, asked);
    UncountedTime(info).remove_from(asked);
    run.agreement = compare(detail.decisions, asked, model->recipe);
    if (const auto accuracy = motion_accuracy(detail.decisions, cued_spans(info), model->recipe))
      run.scores["motion_accuracy"] = *accuracy;
    // A trigger fires for a moment, so the windows of a whole trial say nothing about it.
    if (decoder_type(model->recipe.decoder).is_timed && !run.is_replayed) {
      run.agreement = {};
      if (const auto cued = classes_of(info, Recipe{}, nullptr); !cued.empty())
        run.agreement.trials =
            compare(detail.decisions,
                    relabel_for_model(find_spans(info, cued), cued, model->recipe), model->recipe)
                .trials;
    }
    // Other thresholds of self-paced control say nothing about a run of choices.
    if (with_detail && !run.scores.contains("hits"))
      detail.sweep = sweep_thresholds(detail.decisions, asked, *model);
    if (with_detail && trace.n_eeg > 0)
      detail.pattern = activation_pattern(detail.decisions, model->recipe, trace);
  }
  if (with_detail) run.detail = std::move(detail);
  return run;
}

}  // namespace ambula
