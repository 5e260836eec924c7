#include "ambula/model/transfer.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"

namespace ambula {

Recipe recipe_to_tune(const Model& from) {
  Recipe recipe = from.recipe;
  recipe.control.is_integrator_given = !from.is_integrator_chosen;
  return recipe;
}

void require_transferable(const Model& from, const Dataset& data) {
  const Recipe& old = from.recipe;
  if (!decoder_type(old.decoder).can_be_tuned) {
    std::vector<std::string> names;
    for (const DecoderType& type : decoder_types()) {
      if (type.can_be_tuned) names.push_back(type.name);
    }
    fail("a '{}' model cannot be tuned. Train one with --decoder from: {}.", old.decoder,
         join(names));
  }
  if (old.decoder != data.recipe.decoder || old.signal != data.recipe.signal ||
      old.window.length_s != data.recipe.window.length_s ||
      from.sampling_rate_hz != data.spec.shape.sampling_rate_hz) {
    fail(
        "it fixes the decoder, the channels, the filters and the window. Leave out what changes "
        "them; `ambula info` shows its own.");
  }
  if (old.class_names() != data.recipe.class_names()) {
    fail("its classes are {}. Give --class for those, in that order.", join(old.class_names()));
  }
  if (!data.motion.empty()) {
    if (from.motion.empty()) fail("it has no model for walking. Use a recipe without [motion].");
    Model motion = from.motion[0];
    motion.training_files = from.training_files;
    require_transferable(motion, data.motion[0]);
  }
  for (const Run& run : data.runs) {
    if (std::ranges::count(from.training_files, run.samples_sha256, &TrainingFile::samples_sha256) >
        0) {
      fail("it was trained on {}, so every score would flatter. Leave that recording out.",
           run.name);
    }
  }
}

}  // namespace ambula
