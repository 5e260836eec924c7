#include "ambula/cli/json_output.h"

#include <fmt/core.h>

#include "ambula/cli/json.h"
#include "ambula/cli/terminal.h"
#include "ambula/model/recipe_file.h"
#include "ambula/session/run_json.h"

namespace ambula::cli {
namespace {

Json json_of(const Validation& validation) {
  return {{"balanced_accuracy", validation.balanced_accuracy},
          {"auc", validation.auc},
          {"f1", validation.f1},
          {"trial_balanced_accuracy", validation.trial_balanced_accuracy},
          {"p_value", validation.p_value},
          {"above_chance", validation.above_chance()}};
}

Json json_of(const std::optional<Thresholds>& thresholds) {
  return thresholds ? Json{{"start", thresholds->start}, {"stop", thresholds->stop}} : Json();
}

Json json_of(const Dataset& data, const CrossValidation& result) {
  Json json = json_of(result.validation);
  json["decoder"] = data.recipe.decoder;
  json["n_windows"] = data.n_windows();
  json["n_trials"] = data.trials.size();
  size_t label = 0;
  json["classes"] = list(data.recipe.classes, [&](const ClassRule& rule) {
    return Json{{"name", rule.name}, {"labels", rule.labels}, {"n_trials", data.n_trials(label++)}};
  });
  json["folds"] = list(result.folds, [](const FoldScore& fold) {
    return Json{{"held_out", fold.held_out},
                {"n_trials", fold.n_trials},
                {"n_windows", fold.n_windows},
                {"balanced_accuracy", fold.balanced_accuracy},
                {"auc", fold.auc},
                {"f1", fold.f1}};
  });
  if (const auto& timing = result.timing) {
    json["readiness"] = {{"score", timing->score},
                         {"detection_s", or_null(timing->detection_s)},
                         {"movements", timing->n_movements},
                         {"detected", timing->n_detected},
                         {"false_triggers", timing->n_false_triggers},
                         {"false_triggers_per_min", timing->false_triggers_per_min},
                         {"curve", timing->curve}};
  }
  if (!data.motion.empty()) json["motion"] = json_of(data.motion[0], result.motion[0]);
  json["causal"] = !data.recipe.signal.is_offline;
  json["simulated"] = data.simulated;
  json["warnings"] = data.warnings;
  for (const std::string& warning : result.warnings) json["warnings"].push_back(warning);
  return json;
}

Json json_of(const Dataset& data, const TrainSummary& summary) {
  Json json = json_of(data, summary.cross_validation);
  json["fit_seconds"] = summary.fit_seconds;
  if (summary.n_epochs > 0) {
    json["epochs"] = summary.n_epochs;
    json["windows_per_second"] = summary.windows_per_second;
  }
  json["features"] = summary.model.decoder()->features();
  json["thresholds"] = json_of(summary.model.thresholds);
  json["expected_control"] = summary.expected_control ? to_json(*summary.expected_control) : Json();
  return json;
}

}  // namespace

void print(const Json& json) {
  clear_progress();
  fmt::print("{}", to_text(json));
}

void print_json(const RecordingInfo& info, const RecordingSummary& summary) {
  size_t index = 0;
  const auto channel_json = [&](const Channel& channel) {
    const ChannelSummary& values = summary.channels[index++];
    Json json{{"name", channel.name},
              {"kind", to_string(channel.kind)},
              {"unit", channel.unit},
              {"sampling_rate_hz", channel.sampling_rate_hz},
              {"n_not_finite", values.n_not_finite},
              {"n_saturated", values.n_saturated}};
    if (channel.is_voltage()) {
      json["mean_uv"] = values.n_finite > 0 ? Json(values.mean) : Json();
      json["std_uv"] = values.n_finite > 0 ? Json(values.std) : Json();
    }
    return json;
  };
  const auto event_json = [](const Event& event) {
    return Json{
        {"onset_s", event.onset_s}, {"duration_s", event.duration_s}, {"label", event.label}};
  };
  const auto segment_json = [](const Segment& segment) {
    return Json{{"onset_s", segment.onset_s}, {"n_samples", segment.n_samples}};
  };
  print({{"format", info.format},
         {"sampling_rate_hz", info.sampling_rate_hz},
         {"n_samples", info.n_samples},
         {"channels", list(info.channels, channel_json)},
         {"events", list(info.events, event_json)},
         {"segments", list(info.segments, segment_json)},
         {"simulated", is_simulated(info)},
         {"warnings", summary.warnings}});
}

void print_json(const Model& model) {
  const auto channel_json = [](const std::string& name) { return Json{{"name", name}}; };
  const auto file_json = [](const TrainingFile& file) {
    return Json{{"name", file.name}, {"samples_sha256", file.samples_sha256}};
  };
  print({{"format", "ambula-model"},
         {"format_version", kModelFormatVersion},
         {"decoder", model.recipe.decoder},
         {"sampling_rate_hz", model.sampling_rate_hz},
         {"channels", list(model.recipe.signal.channels, channel_json)},
         {"classes", model.recipe.class_names()},
         {"thresholds", json_of(model.thresholds)},
         {"validation", json_of(model.validation)},
         {"motion_validation", model.motion.empty() ? Json() : json_of(model.motion[0].validation)},
         {"features", model.decoder()->features()},
         {"training_files", list(model.training_files, file_json)},
         {"recipe", to_toml(model.recipe)},
         {"simulated", model.simulated},
         {"warnings", Json::array()}});
}

void print_json(const Written& written, const RecordingInfo& info) {
  print({{"recording", written.path},
         {"sampling_rate_hz", info.sampling_rate_hz},
         {"n_samples", info.n_samples},
         {"simulated", is_simulated(info)},
         {"warnings", written.warnings}});
}

void print_json(const Dataset& data, const CrossValidation& result) {
  print(json_of(data, result));
}

void print_json(const Dataset& data, const TrainSummary& summary, const std::string& model_path) {
  Json json = json_of(data, summary);
  json["model"] = model_path;
  print(json);
}

void print_json(const ReplaySummary& summary) {
  Json json = to_json(summary.loop);
  json["simulated"] = summary.simulated;
  json["warnings"] = summary.warnings;
  print(json);
}

Json training_json(const Dataset& data, const TrainSummary& summary) {
  return json_of(data, summary);
}

}  // namespace ambula::cli
