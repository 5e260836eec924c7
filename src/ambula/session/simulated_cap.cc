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
  person.electrodes.clear();
  const auto add = [&](std::span<const std::string> names) {
    for (const std::string& name : names) {
      if (electrode_position(name) &&
          std::ranges::count(person.electrodes, normalise_channel_name(name)) == 0)
        person.electrodes.push_back(normalise_channel_name(name));
    }
  };
  // A rehearsal of therapy, which decodes the whole cap, wears the lab's own.
  if (protocol.is_therapy()) add(options.reading.montage);
  if (person.electrodes.empty()) {
    person.electrodes = usual_cap();
    add(needed);
  }
  if (recipe.signal.notch_hz == 60) person.mains_hz = 60;
  const double rate_hz = model != nullptr ? model->sampling_rate_hz : recipe.signal.max_rate_hz;
  if (rate_hz > 0 && options.reading.sampling_rate_hz == 0) person.sampling_rate_hz = rate_hz;
}

}  // namespace ambula
