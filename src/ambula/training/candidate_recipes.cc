// Applies the settings of a TrainingRequest to its recipe.
#include <algorithm>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/registry.h"
#include "ambula/recipe/recipe_code.h"
#include "ambula/training/request.h"
#include "ambula/training/transfer.h"

namespace ambula {
namespace {

// A model to start from brings its own recipe. If the request has a recipe too, the model still
// gives the signal, the decoder and, where its weights require it, the window's length.
Recipe base_recipe(const TrainingRequest& request) {
  if (!request.from) return request.recipe.value_or(Recipe());
  const Model& from = *request.from;
  if (!request.recipe) return recipe_to_tune(from, request.tune);
  Recipe recipe = *request.recipe;
  recipe.signal = from.recipe.signal;
  if (fixes_window(from, request.tune)) {
    recipe.window.length_s = from.recipe.window.length_s;
    recipe.window.is_given = true;
  }
  if (recipe.motion && from.recipe.motion) recipe.motion->signal = from.recipe.motion->signal;
  if (std::exchange(recipe.decoder, from.recipe.decoder) != from.recipe.decoder) {
    recipe.decoder_settings = from.recipe.decoder_settings;
    recipe.decoder_lists = from.recipe.decoder_lists;
  }
  return recipe;
}

// Applies the settings that are the same for every candidate.
void apply_shared_settings(const TrainingRequest& request, Recipe& recipe) {
  if (!request.classes.empty()) {
    recipe.classes = request.classes;
    recipe.other_classes.clear();
    recipe.motion.reset();
  }
  if (!request.onsets.empty()) recipe.onsets = {request.onsets};
  WindowRecipe& window = recipe.window;
  window.length_s = request.window_s.value_or(window.length_s);
  window.hop_s = request.hop_s.value_or(window.hop_s);
  window.skip_s = request.skip_s.value_or(window.skip_s);
  window.is_given |= request.window_s || request.skip_s;
  ControlRecipe& control = recipe.control;
  control.adapts &= request.adapts;
  if (!request.device_profile.empty()) control.device_profile = request.device_profile;
  control.integrator.rate_hz = request.decision_rate_hz.value_or(control.integrator.rate_hz);
  control.max_false_assists = request.max_false_assists.value_or(control.max_false_assists);
  if (!(control.max_false_assists >= 0 && control.max_false_assists <= 1))
    fail("{} is {}. Give a share from 0 to 1.", setting("max_false_assists"),
         control.max_false_assists);
  if (request.max_false_starts_per_min) {
    control.max_false_starts_per_min = *request.max_false_starts_per_min;
    control.threshold_method = ThresholdMethod::kRehearsal;
  }
}

bool takes_features(const std::string& decoder) {
  return !decoder.empty() && decoder_type(decoder).takes_list("features");
}

void limit_epochs(double epochs, Recipe& stage) {
  const DecoderType& type = decoder_type(stage.decoder);
  if (type.epochs_option.empty())
    fail("The decoder '{}' does not train in epochs. Leave out {}.", type.name, setting("epochs"));
  stage.decoder_settings[type.epochs_option] = epochs;
}

}  // namespace

std::vector<Recipe> candidate_recipes(const TrainingRequest& request) {
  Recipe shared = base_recipe(request);
  apply_shared_settings(request, shared);
  // An empty name stands for the recipe's own decoder.
  const std::vector<std::string> decoders = request.decoders.empty()
                                                ? std::vector<std::string>{""}
                                                : distinct(each(request.decoders, decoder_name));
  if (request.from && decoders.size() > 1)
    fail("{} fixes the decoder. Leave out {}.", setting("from"), setting("decoder"));
  // If no candidate takes features they go to all, so that validate() refuses them.
  const bool some_take_features = std::ranges::any_of(decoders, takes_features);
  return each(decoders, [&](const std::string& decoder) {
    Recipe recipe = shared;
    recipe.change_both([&](Recipe& stage) {
      if (!request.channels.empty()) {
        stage.signal.channels = request.channels;
        stage.signal.allows_missing = false;
      }
      if (!decoder.empty()) stage.use_decoder(decoder);
      if (!request.features.empty() && (takes_features(decoder) || !some_take_features))
        stage.decoder_lists["features"] = request.features;
      if (request.epochs) limit_epochs(*request.epochs, stage);
    });
    validate(recipe);
    // A model's code has no file to read, and require_transferable() refuses to tune it.
    if (request.from) return recipe;
    find_code_in("", recipe);
    require_code_allowed(recipe);
    pin_code(recipe);
    return recipe;
  });
}

}  // namespace ambula
