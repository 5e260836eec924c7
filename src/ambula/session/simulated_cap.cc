#include "ambula/session/simulated_cap.h"

#include <algorithm>

#include "ambula/core/electrodes.h"
#include "ambula/recipe/recipe_file.h"

namespace ambula {

void match_simulated_cap(const Protocol& protocol, const Model* model, SourceOptions& options) {
  PersonOptions& person = options.person;
  if (model == nullptr && protocol.recipe.empty()) return;
  const Recipe recipe = model != nullptr ? model->recipe : load_recipe(protocol.recipe);
  std::vector<std::string> needed = recipe.signal.channels;
  if (needed.size() == 1) needed = channel_preset(needed[0]).value_or(needed);
  person.electrodes = usual_cap();
  for (const std::string& name : needed) {
    if (electrode_position(name) &&
        std::ranges::count(person.electrodes, normalise_channel_name(name)) == 0)
      person.electrodes.push_back(normalise_channel_name(name));
  }
  if (recipe.signal.notch_hz == 60) person.mains_hz = 60;
  const double rate_hz = model != nullptr ? model->sampling_rate_hz : recipe.signal.max_rate_hz;
  if (rate_hz > 0 && options.reading.sampling_rate_hz == 0) person.sampling_rate_hz = rate_hz;
}

}  // namespace ambula
