#include "ambula/therapy/therapy_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/core/version.h"
#include "ambula/model/model_file.h"
#include "ambula/protocol/contingency.h"

namespace ambula {
namespace {

constexpr size_t kLeastChannels = 3;
// The work grows with the cube of the channels, and those far from the motor cortex add little.
constexpr size_t kMostChannels = 32;

template <typename Rows>
Tensor as_rows(const Rows& rows, size_t width) {
  Tensor tensor{{rows.size(), width}};
  for (const auto& row : rows) tensor.values.insert(tensor.values.end(), row.begin(), row.end());
  return tensor;
}

std::vector<Features> rows_of(const Tensors& tensors, const std::string& name, size_t width) {
  const size_t n_rows = tensors.at(name).values.size() / width;
  const std::span<const double> values = tensors.values(name, {n_rows, width});
  std::vector<Features> rows;
  for (size_t i = 0; i < n_rows; ++i) {
    const std::span<const double> row = values.subspan(i * width, width);
    rows.emplace_back(row.begin(), row.end());
  }
  return rows;
}

double number_in(const Tensors& tensors, const std::string& key, double least, double most) {
  const std::optional<double> number = parse_number(metadata_field(tensors, key));
  if (!number || !(*number >= least && *number <= most)) fail("its '{}' is not valid", key);
  return *number;
}

std::deque<TrialScores> scores_of(const Tensors& tensors, const std::string& name) {
  std::deque<TrialScores> all;
  for (const Features& scores : rows_of(tensors, name, kLooks))
    std::ranges::copy(scores, all.emplace_back().begin());
  return all;
}

LabMemory read_lab_memory(const Tensors& tensors) {
  LabMemory lab{{metadata_field(tensors, "lab.decoder"), metadata_field(tensors, "lab.sha256"),
                 number_in(tensors, "lab.rate_hz", 1, HUGE_VAL)}};
  const std::vector<size_t>& shape = tensors.at("lab.windows").shape;
  if (shape.size() != 2 || shape[1] == 0) fail("its 'lab.windows' is not valid");
  const std::vector<Features> windows = rows_of(tensors, "lab.windows", shape[1]);
  const std::vector<double>& is_catch = tensors.values("lab.is_catch", {windows.size()});
  for (size_t i = 0; i < windows.size(); ++i)
    lab.examples.push_back({{windows[i].begin(), windows[i].end()}, is_catch[i] != 0});
  lab.catch_scores = scores_of(tensors, "lab.catch_scores");
  for (const Features& score : rows_of(tensors, "lab.attempt_scores", 1))
    lab.attempt_scores.push_back(score[0]);
  return lab;
}

void add_lab_memory(const LabMemory& lab, Tensors& tensors) {
  const auto window_of = [](const LabMemory::Example& example) {
    return std::span(example.window);
  };
  const auto label_of = [](const LabMemory::Example& example) {
    return example.is_catch ? 1.0 : 0.0;
  };
  const std::deque<double>& attempts = lab.attempt_scores;
  tensors.arrays["lab.windows"] =
      as_rows(each(lab.examples, window_of), lab.examples[0].window.size());
  tensors.arrays["lab.is_catch"] = {{lab.examples.size()}, each(lab.examples, label_of)};
  tensors.arrays["lab.catch_scores"] = as_rows(lab.catch_scores, kLooks);
  tensors.arrays["lab.attempt_scores"] = {{attempts.size(), 1}, {attempts.begin(), attempts.end()}};
  tensors.metadata["lab.decoder"] = lab.identity.decoder;
  tensors.metadata["lab.sha256"] = lab.identity.sha256;
  tensors.metadata["lab.rate_hz"] = fmt::format("{}", lab.identity.rate_hz);
}

TherapyModel read_content(const Tensors& tensors) {
  require_checksum(tensors);
  TherapyModel model{
      .channels = split(metadata_field(tensors, "channels"), '\t'),
      .max_false_detections = number_in(tensors, "max_false_detections", kFalseDetectionBudgets[0],
                                        kFalseDetectionBudgets[1]),
      .simulated = metadata_field(tensors, "simulated") == "true",
      .lineage = metadata_field(tensors, "lineage"),
      .n_trials = static_cast<size_t>(number_in(tensors, "n_trials", 0, UINT32_MAX))};
  if (model.channels.size() < kLeastChannels || model.channels.size() > kMostChannels)
    fail("it has too few or too many channels");
  const size_t width = n_features(model.channels.size());
  std::vector<Features> trials = rows_of(tensors, "trials", width);
  const std::vector<double>& is_catch = tensors.values("is_catch", {trials.size()});
  for (size_t i = 0; i < trials.size(); ++i)
    model.trials.push_back({std::move(trials[i]), is_catch[i] != 0});
  for (Features& rest : rows_of(tensors, "rests", width)) model.rests.push_back(std::move(rest));
  model.catch_scores = scores_of(tensors, "catch_scores");
  model.gain_changes = scores_of(tensors, "gain_changes");
  for (const Features& score : rows_of(tensors, "attempt_scores", 1))
    model.attempt_scores.push_back(score[0]);
  model.recent = tensors.values("recent", {width});
  model.lasting = tensors.values("lasting", {width});
  model.centre = tensors.values("centre", {width});
  if (tensors.metadata.contains("lab.decoder")) model.lab = read_lab_memory(tensors);
  return model;
}

}  // namespace

std::vector<std::string> therapy_channels(std::span<const Channel> input) {
  std::vector<std::string> names;
  for (const Channel& channel : input) {
    if (channel.kind == ChannelKind::kEeg) names.push_back(normalise_channel_name(channel.name));
  }
  if (names.size() < kLeastChannels)
    fail("therapy needs {} channels of EEG or more, and there are {}. Check the channels' kinds.",
         kLeastChannels, names.size());
  if (names.size() <= kMostChannels) return names;
  std::ranges::stable_sort(names, {}, [](const std::string& name) {
    const std::optional<Position> position = electrode_position(name);
    return position ? arc_distance_rad(*position, {0, 0, 1}) : std::numbers::pi;
  });
  names.resize(kMostChannels);
  return names;
}

bool uses_channel(const TherapyModel& model, const std::string& channel) {
  return std::ranges::count(model.channels, normalise_channel_name(channel)) > 0;
}

size_t n_channels_needed(size_t n_channels) {
  return std::max(kLeastChannels, (n_channels + 1) / 2);
}

bool suits(const TherapyModel& model, std::span<const Channel> input) {
  const size_t n_present = std::ranges::count_if(
      input, [&](const Channel& channel) { return uses_channel(model, channel.name); });
  return n_present >= n_channels_needed(model.channels.size());
}

std::string serialise(const TherapyModel& model) {
  const size_t width = n_features(model.channels.size());
  const auto features_of = [](const TherapyModel::Trial& trial) {
    return std::span(trial.features);
  };
  const auto label_of = [](const TherapyModel::Trial& trial) { return trial.is_catch ? 1.0 : 0.0; };
  const std::deque<double>& attempts = model.attempt_scores;
  Tensors tensors;
  tensors.arrays["trials"] = as_rows(each(model.trials, features_of), width);
  tensors.arrays["is_catch"] = {{model.trials.size()}, each(model.trials, label_of)};
  tensors.arrays["rests"] = as_rows(model.rests, width);
  tensors.arrays["catch_scores"] = as_rows(model.catch_scores, kLooks);
  tensors.arrays["gain_changes"] = as_rows(model.gain_changes, kLooks);
  tensors.arrays["attempt_scores"] = {{attempts.size(), 1}, {attempts.begin(), attempts.end()}};
  tensors.arrays["recent"] = {{width}, model.recent};
  tensors.arrays["lasting"] = {{width}, model.lasting};
  tensors.arrays["centre"] = {{width}, model.centre};
  tensors.metadata = {{"format", std::string(kTherapyFormatName)},
                      {"format_version", std::to_string(kTherapyFormatVersion)},
                      {"written_by", fmt::format("ambula {}", version())},
                      {"channels", join(model.channels, "\t")},
                      {"max_false_detections", fmt::format("{}", model.max_false_detections)},
                      {"simulated", model.simulated ? "true" : "false"},
                      {"lineage", model.lineage},
                      {"n_trials", std::to_string(model.n_trials)}};
  if (!model.lab.examples.empty()) add_lab_memory(model.lab, tensors);
  add_checksum(tensors);
  return to_safetensors(tensors);
}

bool is_therapy_model_file(const std::string& path) {
  return format_of_file(path) == kTherapyFormatName;
}

TherapyModel load_therapy_model(const std::string& path) {
  if (!is_therapy_model_file(path))
    fail("{}: this is no therapy's model. Give one that a run of therapy stored, or none.", path);
  double format_version = 0;
  try {
    const Tensors tensors = parse_safetensors(read_file(path));
    format_version = number_in(tensors, "format_version", 1, HUGE_VAL);
    if (format_version == kTherapyFormatVersion) return read_content(tensors);
  } catch (const InputError& error) {
    fail("{}: this model is damaged: {}. Copy it again.", path, without_full_stop(error.what()));
  }
  fail("{}: this model has format version {}, and this Ambula reads {}. Install a newer Ambula.",
       path, format_version, kTherapyFormatVersion);
}

}  // namespace ambula
