#include "ambula/server/uploads.h"

#include <algorithm>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"
#include "ambula/platform/crypto.h"
#include "ambula/platform/file.h"
#include "ambula/platform/filesystem.h"
#include "ambula/platform/system.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/recipe/spans.h"
#include "ambula/session/model_participants.h"
#include "ambula/stats/descriptive.h"
#include "ambula/study/import.h"

namespace ambula::server {
namespace {

namespace fs = filesystem;

constexpr const char* kBatchesFolder = "sourcedata/imported";
constexpr size_t kMaxLabels = 200;
constexpr double kLongestTrialS = 3600;

std::string plain_name(const std::string& name) {
  if (name.empty() || name.starts_with('.') ||
      name.find_first_of({'/', '\0'}) != std::string::npos ||
      (platform::kIsWindows && !platform::is_name_for_windows(name)))
    fail("A file cannot be named '{}'. Rename it.", name);
  return name;
}

std::string new_batch(const std::string& study) {
  make_folder(fs::path(study) / kBatchesFolder);
  for (int number = 1;; ++number) {
    std::string name = fmt::format("{:03}", number);
    if (fs::create_directory(fs::path(study) / kBatchesFolder / name)) return name;
  }
}

fs::path folder_of(const std::string& study, const std::string& batch) {
  return inside_study(study, fs::path(kBatchesFolder) / plain_name(batch));
}

ReadOptions reading_of(const Json& order, const fs::path& folder) {
  const Json given = order.value("reading", Json::object());
  const auto text = [&](const char* key) { return std::string(trim(given.value(key, ""))); };
  if (!text("sampling_rate").empty() && !parse_number(text("sampling_rate")))
    fail("The sampling rate is '{}'. Give a number, or leave it empty.", text("sampling_rate"));
  return {.unit = text("unit"),
          .montage = montage_of(text("montage")),
          .sampling_rate_hz = parse_number(text("sampling_rate")).value_or(0),
          .stream = text("stream"),
          .events_path = text("events").empty() ? "" : folder / plain_name(text("events")),
          .events_clock = text("events_clock"),
          .label_column = text("label_column"),
          .trigger = text("trigger"),
          .encoding = text("encoding")};
}

// Such a file is read through the one that it goes with.
bool is_companion(const fs::path& path) {
  const std::string ending = lower_case(path.extension().string());
  const auto lies_beside = [&](const char* main) {
    return fs::exists(fs::path(path).replace_extension(main));
  };
  return ((ending == ".eeg" || ending == ".vmrk" || ending == ".dat") && lies_beside(".vhdr")) ||
         (ending == ".fdt" && lies_beside(".set")) || ending == ".info" || ending == ".json" ||
         path.string().ends_with("_events.tsv") || path.string().ends_with("_channels.tsv");
}

Json recording_json(const std::string& path, const ReadOptions& reading, const Recipe& recipe) {
  const RecordingInfo info = open_recording(path, reading)->info();
  std::map<std::string, std::vector<double>> durations_s;
  for (const Event& event : info.events) {
    if (durations_s.size() < kMaxLabels || durations_s.contains(event.label))
      durations_s[event.label].push_back(event.duration_s);
  }
  return {{"kind", "recording"},
          {"duration_s", info.n_samples / info.sampling_rate_hz},
          {"channels", std::ranges::count(info.channels, ChannelKind::kEeg, &Channel::kind)},
          {"sampling_rate_hz", info.sampling_rate_hz},
          {"fits", has_labels(info.events, fitting_classes(recipe, info.events))},
          {"labels", list(durations_s,
                          [](const auto& entry) {
                            return Json{{"label", entry.first},
                                        {"count", entry.second.size()},
                                        {"duration_s", quantile(entry.second, 0.5)}};
                          })},
          {"doubt", doubt_on_amplitude(path, reading).value_or("")},
          {"warnings", info.warnings}};
}

Json model_json(const std::string& path) {
  const Model model = load_model(path);
  return {{"kind", "model"},
          {"decoder", model.recipe.decoder},
          {"balanced_accuracy", model.validation.balanced_accuracy},
          {"participants", participants_of(model, path)}};
}

RecordingImport import_in(const Json& order, const fs::path& path) {
  RecordingImport import{.path = path,
                         .reading = reading_of(order, path.parent_path()),
                         .start_s = order.value("start_s", 0.0),
                         .may_repeat = order.value("again", false)};
  const double duration_s = order.value("duration_s", 0.0);
  if (!(std::abs(import.start_s) <= kLongestTrialS && duration_s >= 0 &&
        duration_s <= kLongestTrialS))
    fail("A trial can begin and last up to {} s from its event.", kLongestTrialS);
  if (duration_s > 0) import.duration_s = duration_s;
  const Json picked = order.value("classes", Json::object());
  for (const auto& [name, labels] : picked.items()) {
    if (labels.empty()) continue;
    import.classes.push_back({.name = name,
                              .labels = labels,
                              .start_s = import.start_s,
                              .duration_s = import.duration_s});
  }
  return import;
}

}  // namespace

Json receive_piece(const std::string& study, const Json& piece) {
  const std::string name = plain_name(piece.at("name"));
  const auto bytes = platform::from_base64(piece.at("base64").get<std::string>());
  if (!bytes) fail("A piece of the file is not in base64. Choose the files again.");
  std::string batch = piece.value("folder", "");
  if (batch.empty()) batch = new_batch(study);
  const fs::path path = folder_of(study, batch) / name;
  if (piece.at("offset") != (fs::exists(path) ? fs::file_size(path) : 0))
    fail("{}: a piece of it came out of turn. Choose the files again.", name);
  AppendFile(path, AppendFile::Mode::kContinue).write(*bytes);
  return {{"folder", batch}};
}

Json inspect_batch(const std::string& study, const Setup& setup, const Json& order) {
  const fs::path folder = folder_of(study, order.at("folder"));
  const ReadOptions reading = reading_of(order, folder);
  const Recipe recipe = load_recipe(shipped_or_inside(study, setup.recipe));
  Json files = Json::array();
  for (const fs::path& path : std::set<fs::path>(fs::directory_iterator(folder), {})) {
    if (is_companion(path) || path == reading.events_path) continue;
    Json file{{"name", path.filename()}};
    try {
      file.update(is_model_file(path) ? model_json(path) : recording_json(path, reading, recipe));
    } catch (const InputError& error) {
      const std::string message = error.what();
      const std::string folder_part = folder.string() + "/";
      file.update({{"kind", "error"},
                   {"error", message.starts_with(folder_part) ? message.substr(folder_part.size())
                                                              : message}});
    }
    files.push_back(file);
  }
  // The trials of a timed decoder are found from the movement's onset, and not from labels.
  const bool takes_classes = !decoder_type(recipe.decoder).is_timed;
  return {{"files", files},
          {"classes", takes_classes ? recipe.class_names() : std::vector<std::string>()}};
}

Json import_file(const std::string& study, const Setup& setup, const Json& order) {
  const fs::path folder = folder_of(study, order.at("folder"));
  const std::string path = folder / plain_name(order.at("name"));
  const std::string session(trim(order.value("session", "")));
  const RunName name{study, setup.subject,
                     session.empty() ? setup.session : bids_label(session, "ses", "The session")};
  std::vector<std::string> warnings;
  const std::string stored =
      is_model_file(path)
          ? import_model(path, name, setup.recipe)
          : import_recording(import_in(order, path), name,
                             load_recipe(shipped_or_inside(study, setup.recipe)), warnings)
                .stem.filename()
                .string();
  return {{"name", stored}, {"warnings", warnings}};
}

}  // namespace ambula::server
