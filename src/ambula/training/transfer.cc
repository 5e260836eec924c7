#include "ambula/training/transfer.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/dataset/still_rest.h"
#include "ambula/decode/registry.h"
#include "ambula/training/rest_policy.h"

namespace ambula {

bool fixes_window(const Model& from, Tune tune) {
  return tune == Tune::kNone || tune == Tune::kWarm || decoder_type(from.recipe.decoder).is_network;
}

Recipe recipe_to_tune(const Model& from, Tune tune) {
  Recipe recipe = from.recipe;
  recipe.control.is_integrator_given = !from.chosen.integrator;
  if (from.chosen.window && !fixes_window(from, tune))
    recipe.window = {.hop_s = recipe.window.hop_s, .reject_uv = recipe.window.reject_uv};
  return recipe;
}

void require_transferable(const Model& from, const Dataset& data, Tune tune) {
  const Recipe& old = from.recipe;
  if (tune == Tune::kWarm && !follows_rest(data)) {
    fail(
        "a warm start needs an 'auto' model of rest and one other class, whose integrator and "
        "thresholds training chose. Tune this one, or record a whole calibration.");
  }
  if (!decoder_type(old.decoder).can_be_tuned) {
    std::vector<std::string> names;
    for (const DecoderType& type : decoder_types()) {
      if (type.can_be_tuned) names.push_back(type.name);
    }
    fail("a '{}' model cannot be tuned. Train one with {} from: {}.", old.decoder,
         setting("decoder"), join(names));
  }
  if (old.decoder != data.recipe.decoder || old.signal != data.recipe.signal ||
      (fixes_window(from, tune) && old.window.length_s != data.recipe.window.length_s) ||
      from.sampling_rate_hz != data.spec.shape.sampling_rate_hz) {
    fail(
        "it fixes the decoder, the channels{}. Leave out what changes them; `ambula info` shows "
        "its own.",
        fixes_window(from, tune) ? ", the filters and the window" : " and the filters");
  }
  if (old.class_names() != data.recipe.class_names()) {
    fail("its classes are {}. Give {} for those, in that order.", join(old.class_names()),
         setting("class"));
  }
  if (data.motion) {
    if (!from.motion) fail("it has no model for walking. Use a recipe without [motion].");
    Model motion = *from.motion;
    motion.training_files = from.training_files;
    require_transferable(motion, *data.motion, tune);
  }
  for (const Run* run : runs_and_still_runs(data)) {
    if (std::ranges::count(from.training_files, run->samples_sha256,
                           &TrainingFile::samples_sha256) > 0) {
      fail("it was trained on {}, so every score would flatter. Leave that recording out.",
           run->name);
    }
  }
}

}  // namespace ambula
