#include "ambula/cli/json_output.h"

#include <fmt/core.h>

#include "ambula/cli/json.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/text.h"
#include "ambula/model/model_code.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/session/run_json.h"

namespace ambula::cli {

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

Json json_of(const Model& model) {
  const auto channel_json = [](const std::string& name) { return Json{{"name", name}}; };
  const auto file_json = [](const TrainingFile& file) {
    return Json{{"name", file.name}, {"samples_sha256", file.samples_sha256}};
  };
  const std::vector<CodeSummary> code = code_in(model);
  const auto code_json = [](const CodeSummary& one) {
    Json packages = Json::object();
    for (const std::string& line : one.packages) {
      const auto [name, version] = split_once(line, ' ');
      packages[name] = version;
    }
    return Json{{"file", one.file}, {"sha256", one.sha256}, {"packages", packages}};
  };
  return {{"format", "ambula-model"},
          {"format_version", kModelFormatVersion},
          {"decoder", model.recipe.decoder},
          {"holds_code", !code.empty()},
          {"code", list(code, code_json)},
          {"sampling_rate_hz", model.sampling_rate_hz},
          {"channels", list(model.recipe.signal.channels, channel_json)},
          {"classes", model.recipe.class_names()},
          {"thresholds", to_json(model.thresholds)},
          {"validation", to_json(model.validation)},
          {"motion_validation", !model.motion ? Json() : to_json(model.motion->validation)},
          {"features", model.decoder()->features()},
          {"training_files", list(model.training_files, file_json)},
          {"recipe", to_toml(model.recipe)},
          {"simulated", model.simulated},
          {"warnings", Json::array()}};
}

void print_json(const Model& model) { print(json_of(model)); }

void print_json(const Written& written, const RecordingInfo& info) {
  print({{"recording", written.path},
         {"sampling_rate_hz", info.sampling_rate_hz},
         {"n_samples", info.n_samples},
         {"simulated", is_simulated(info)},
         {"warnings", written.warnings}});
}

void print_json(const Dataset& data, const CrossValidation& result) {
  print(to_json(data, result));
}

void print_json(const Dataset& data, const TrainSummary& summary, const std::string& model_path) {
  Json json = to_json(data, summary);
  json["model"] = model_path;
  print(json);
}

Json json_of(const ReplaySummary& summary) {
  Json json = to_json(summary.loop);
  json["faults"] = list(summary.faults, [](const FaultRecord& record) {
    return Json{{"time_s", record.time_s},
                {"fault", to_string(record.fault)},
                {"detail", record.detail},
                {"message", advice_on(record.fault)}};
  });
  json["simulated"] = summary.simulated;
  json["warnings"] = summary.warnings;
  return json;
}

void print_json(const ReplaySummary& summary) { print(json_of(summary)); }

}  // namespace ambula::cli
