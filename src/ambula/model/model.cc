#include "ambula/model/model.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/sha256.h"
#include "ambula/core/text.h"
#include "ambula/core/version.h"
#include "ambula/decode/registry.h"
#include "ambula/model/recipe_file.h"

namespace ambula {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Thresholds, start, stop)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Peaks, swing_uv, filtered_uv)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SignalLimits, artefact, flat_channels)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TrainingFile, name, samples_sha256)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Validation, balanced_accuracy, auc, f1, trial_balanced_accuracy,
                                   p_value)

namespace {

using Json = nlohmann::json;

constexpr std::string_view kFormatName = "ambula-model";
constexpr double kMaxWindowValues = 1 << 25;

// A flipped bit would otherwise load, and steer a device.
std::string content_sha256(const Tensors& tensors) {
  Sha256 hash;
  const auto add_text = [&](const std::string& text) {
    hash.add(std::as_bytes(std::span(text.c_str(), text.size() + 1)));
  };
  for (const auto& [key, value] : tensors.metadata) {
    if (key == "content_sha256") continue;
    add_text(key);
    add_text(value);
  }
  for (const auto& [name, tensor] : tensors.arrays) {
    add_text(name);
    hash.add(std::as_bytes(std::span(tensor.values)));
  }
  return hash.finish();
}

const std::string& field(const Tensors& tensors, const std::string& key) {
  const auto found = tensors.metadata.find(key);
  if (found == tensors.metadata.end()) fail("its metadata lacks '{}'", key);
  return found->second;
}

template <typename T>
T json_field(const Tensors& tensors, const std::string& key) {
  try {
    return Json::parse(field(tensors, key)).get<T>();
  } catch (const Json::exception&) {
    fail("its metadata '{}' is not valid", key);
  }
}

Model read_content(Tensors tensors) {
  if (field(tensors, "format") != kFormatName) fail("it is not an Ambula model");
  Model model;
  model.recipe = parse_recipe(field(tensors, "recipe"), "its recipe");
  model.sampling_rate_hz = json_field<double>(tensors, "sampling_rate_hz");
  model.validation = json_field<Validation>(tensors, "validation");
  model.training_files = json_field<std::vector<TrainingFile>>(tensors, "training_files");
  model.limits = json_field<SignalLimits>(tensors, "signal_limits");
  model.simulated = json_field<bool>(tensors, "simulated");
  const SignalRecipe& signal = model.recipe.signal;
  const double n_values = model.sampling_rate_hz * model.recipe.window.length_s *
                          signal.channels.size() * signal.bands_hz.size();
  if (!(n_values > 0 && n_values <= kMaxWindowValues)) fail("its window is empty or too large");
  validate(front_end_options(model.recipe, model.sampling_rate_hz));
  if (model.recipe.rest_class()) {
    model.thresholds = json_field<Thresholds>(tensors, "thresholds");
    const auto [start, stop] = *model.thresholds;
    if (!(0 < stop && stop < start && start <= 1)) fail("its thresholds are out of order");
  }
  const bool is_intact = field(tensors, "content_sha256") == content_sha256(tensors);
  model.weights.arrays = std::move(tensors.arrays);
  model.decoder();
  if (!is_intact) fail("its content does not match its checksum");
  return model;
}

}  // namespace

std::unique_ptr<Decoder> Model::decoder() const {
  auto loaded = make_decoder(decoder_spec(recipe, sampling_rate_hz));
  loaded->load(weights);
  return loaded;
}

std::string serialise(const Model& model) {
  // A file name need not be UTF-8.
  const auto text = [](const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
  };
  Tensors tensors{.arrays = model.weights.arrays};
  tensors.metadata = {{"format", std::string(kFormatName)},
                      {"format_version", text(kModelFormatVersion)},
                      {"written_by", fmt::format("ambula {}", version())},
                      {"recipe", Json::parse(text(to_toml(model.recipe)))},
                      {"sampling_rate_hz", text(model.sampling_rate_hz)},
                      {"signal_limits", text(model.limits)},
                      {"validation", text(model.validation)},
                      {"training_files", text(model.training_files)},
                      {"simulated", text(model.simulated)}};
  if (model.thresholds) tensors.metadata["thresholds"] = text(*model.thresholds);
  tensors.metadata["content_sha256"] = content_sha256(tensors);
  return to_safetensors(tensors);
}

Model parse_model(std::string_view bytes) {
  double format_version = 0;
  try {
    Tensors tensors = parse_safetensors(bytes);
    format_version = json_field<double>(tensors, "format_version");
    if (format_version == kModelFormatVersion) return read_content(std::move(tensors));
  } catch (const InputError& error) {
    std::string_view cause = error.what();
    if (cause.ends_with('.')) cause.remove_suffix(1);
    fail("this model is damaged: {}. Copy it again, or make a new one with `ambula train`.", cause);
  }
  fail(
      "this model has format version {}, and this Ambula reads version {}. Install a newer Ambula.",
      format_version, kModelFormatVersion);
}

bool is_model_file(const std::string& path) {
  const InputFile file(path);
  return looks_like_safetensors(file.read(0, std::min<uint64_t>(file.size(), 9)));
}

Model load_model(const std::string& path) {
  if (!is_model_file(path))
    fail("{}: this is not a model. Give a file made by `ambula train`.", path);
  return with_context(path, [&] { return parse_model(read_file(path)); });
}

}  // namespace ambula
