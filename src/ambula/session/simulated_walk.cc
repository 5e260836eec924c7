#include "ambula/session/simulated_walk.h"

#include <algorithm>

#include "ambula/device/simulated_exoskeleton.h"
#include "ambula/model/spans.h"
#include "ambula/source/simulated_person.h"

namespace ambula {

LoopSummary simulated_walk(const SimulationOptions& simulation, const Model& model,
                           const DecisionListener& listener) {
  const RecordingInfo script = simulate_recording(simulation)->info();
  const auto& classes = model.recipe.classes;
  SimulatedPerson person(simulation.person);
  SimulatedExoskeleton device;
  Loop loop(model, person.channels(), device, intent_spans(find_spans(script, classes), classes),
            listener);

  Block block{.n_channels = person.channels().size()};
  block.samples.resize(block.n_channels);
  for (size_t s = 0; s < script.n_samples; ++s) {
    const double time_s = s / script.sampling_rate_hz;
    const auto cue = std::ranges::find_if(script.events, [&](const Event& event) {
      return event.onset_s <= time_s && time_s < event.onset_s + event.duration_s;
    });
    person.imagine(cue == script.events.end() ? Imagery::kRest : imagery_for(cue->label));
    person.set_walking(device.state(time_s) != DeviceState::kStanding);
    person.next(block.samples);
    block.starts_segment = s == 0;
    loop.push(block);
  }
  return loop.finish();
}

}  // namespace ambula
