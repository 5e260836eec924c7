#include "ambula/model/model.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/sha256.h"
#include "ambula/core/text.h"
#include "ambula/core/version.h"
#include "ambula/model/model_decoder.h"
#include "ambula/model/model_file.h"
#include "ambula/recipe/recipe_file.h"

namespace ambula {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Tensor, shape, values)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Thresholds, start, stop)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ChosenParts, window, integrator)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Peaks, swing_uv, filtered_uv)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SignalLimits, artefact, flat_channels)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TrainingFile, name, samples_sha256)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Validation, balanced_accuracy, auc, f1, trial_balanced_accuracy,
                                   p_value)

namespace {

using Json = nlohmann::json;

constexpr std::string_view kFormatName = "ambula-model";
const std::string kMotionPrefix = "motion.";
const std::string kWalkingLevelKey = kMotionPrefix + "walking_level";
constexpr double kMaxWindowValues = 1 << 25;
// A safetensors file begins with an 8-byte length and an opening brace.
constexpr uint64_t kSignatureBytes = 9;

template <typename T>
T json_field(const Tensors& tensors, const std::string& key) {
  try {
    return Json::parse(metadata_field(tensors, key)).get<T>();
  } catch (const Json::exception&) {
    fail("its metadata '{}' is not valid", key);
  }
}

// Reads one stage. Its keys begin with `prefix`, which is empty for the static stage.
void read_stage(const Tensors& tensors, const std::string& prefix, Model& model) {
  model.validation = json_field<Validation>(tensors, prefix + "validation");
  model.limits = json_field<SignalLimits>(tensors, prefix + "signal_limits");
  const SignalRecipe& signal = model.recipe.signal;
  const double n_values = model.sampling_rate_hz * model.recipe.window.length_s *
                          signal.channels.size() * signal.bands_hz.size();
  if (!(n_values > 0 && n_values <= kMaxWindowValues)) fail("its window is empty or too large");
  if (signal.is_offline) fail("its filters are offline");
  if (model.recipe.rest_class().value_or(0) != 0) fail("its first class is not '{}'", kRestClass);
  validate(front_end_options(model.recipe, model.sampling_rate_hz));
  for (const auto& [name, tensor] : tensors.arrays) {
    if (name.starts_with(kMotionPrefix) == !prefix.empty())
      model.weights.arrays[name.substr(prefix.size())] = tensor;
  }
  if (tensors.metadata.contains(prefix + "signal_profile")) {
    const Tensors arrays{json_field<decltype(Tensors::arrays)>(tensors, prefix + "signal_profile")};
    model.profile = load_profile(arrays, "", signal.channels.size());
  }
  model.decoder();  // This throws if the weights do not fit the recipe.
}

Model read_content(const Tensors& tensors) {
  if (metadata_field(tensors, "format") != kFormatName) fail("it is not an Ambula model");
  Model model;
  model.recipe = parse_recipe(metadata_field(tensors, "recipe"), "its recipe");
  model.sampling_rate_hz = json_field<double>(tensors, "sampling_rate_hz");
  model.training_files = json_field<std::vector<TrainingFile>>(tensors, "training_files");
  model.simulated = json_field<bool>(tensors, "simulated");
  read_stage(tensors, "", model);
  if (model.recipe.motion) {
    Model& motion = model.motion.set({});
    motion.recipe = model.recipe.in_motion();
    motion.sampling_rate_hz = model.sampling_rate_hz;
    read_stage(tensors, kMotionPrefix, motion);
    if (tensors.metadata.contains(kWalkingLevelKey))
      motion.walking_level = json_field<double>(tensors, kWalkingLevelKey);
  }
  if (model.recipe.rest_class()) {
    model.thresholds = json_field<Thresholds>(tensors, "thresholds");
    if (tensors.metadata.contains("chosen"))
      model.chosen = json_field<ChosenParts>(tensors, "chosen");
    const auto [start, stop] = *model.thresholds;
    if (!(0 < stop && stop < start && start <= 1)) fail("its thresholds are out of order");
  }
  require_checksum(tensors);
  return model;
}

}  // namespace

std::unique_ptr<Decoder> Model::decoder() const {
  return load_decoder(recipe, decoder_spec(recipe, sampling_rate_hz), weights);
}

const Validation& Model::weakest_validation() const {
  return motion && motion->validation.p_value > validation.p_value ? motion->validation
                                                                   : validation;
}

std::string identity_of(const Model& model) {
  Sha256 hash;
  for (const auto& [name, tensor] : model.weights.arrays)
    hash.add(std::as_bytes(std::span(tensor.values)));
  // A model that was taken over as it is has the same weights, and other training files.
  for (const TrainingFile& file : model.training_files)
    hash.add(std::as_bytes(std::span(file.samples_sha256)));
  return hash.finish();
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
  // The arrays are the decoder's weights alone, so a profile goes into the metadata.
  const auto add_profile = [&](const std::string& prefix, const SignalProfile& profile) {
    Tensors own;
    save_profile(profile, "", own);
    if (profile.is_known()) tensors.metadata[prefix + "signal_profile"] = text(own.arrays);
  };
  add_profile("", model.profile);
  if (model.motion) {
    const Model& motion = *model.motion;
    add_profile(kMotionPrefix, motion.profile);
    for (const auto& [name, tensor] : motion.weights.arrays)
      tensors.arrays[kMotionPrefix + name] = tensor;
    tensors.metadata[kMotionPrefix + "validation"] = text(motion.validation);
    tensors.metadata[kMotionPrefix + "signal_limits"] = text(motion.limits);
    if (motion.walking_level) tensors.metadata[kWalkingLevelKey] = text(*motion.walking_level);
  }
  if (model.thresholds) tensors.metadata["thresholds"] = text(*model.thresholds);
  tensors.metadata["chosen"] = text(model.chosen);
  add_checksum(tensors);
  return to_safetensors(tensors);
}

Model parse_model(std::string_view bytes) {
  double format_version = 0;
  try {
    const Tensors tensors = parse_safetensors(bytes);
    format_version = json_field<double>(tensors, "format_version");
    if (format_version == 1 || format_version == kModelFormatVersion) return read_content(tensors);
  } catch (const InputError& error) {
    fail("this model is damaged: {}. Copy it again, or make a new one with `ambula train`.",
         without_full_stop(error.what()));
  }
  fail(
      "this model has format version {}, and this Ambula reads up to version {}. Install a newer "
      "Ambula.",
      format_version, kModelFormatVersion);
}

bool is_model_file(const std::string& path) {
  const InputFile file(path);
  return looks_like_safetensors(file.read(0, std::min<uint64_t>(file.size(), kSignatureBytes)));
}

Model load_model(const std::string& path) {
  if (!is_model_file(path))
    fail("{}: this is not a model. Give a file made by `ambula train`.", path);
  if (format_of_file(path) == kTherapyFormatName)
    fail("{}: this model is for cued therapy alone. Make one from its runs with `ambula train`.",
         path);
  return with_context(path, [&] { return parse_model(read_file(path)); });
}

}  // namespace ambula
