#include "ambula/model/decoding.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/text.h"

namespace ambula {

Decoding::Decoding(const Model& model, std::span<const Channel> input)
    : limits_(model.limits),
      stream_(model.recipe, model.sampling_rate_hz, input, &limits_),
      decoder_(model.decoder()),
      can_control_(model.thresholds.has_value()),
      intention_(model.recipe.control.integrator, model.thresholds.value_or(Thresholds{})),
      probabilities_(model.recipe.classes.size()) {}

void Decoding::start_segment(double onset_s) {
  stream_.start_segment(onset_s);
  intention_.interrupt();
}

bool Decoding::predict(Window window) {
  try {
    decoder_->predict(window, probabilities_);
  } catch (...) {
    return false;  // It may be a lab's own.
  }
  return std::ranges::all_of(probabilities_, [](double p) { return p >= 0 && p <= 1; });
}

Reading Decoding::read(const StreamStep& step) {
  Reading reading{step.time_s};
  if (step.fault) {
    ++n_invalid_samples_;
    reading.faults = step.fault->fault;
    if (step.fault->channel) reading.channel = stream_.channels()[*step.fault->channel].name;
  } else if (!step.window.empty() && !predict(step.window)) {
    reading.faults = Fault::kDecoderFailed;
  }
  if (step.window.empty() || reading.faults.any()) {
    intention_.interrupt();
    return reading;
  }
  reading.probabilities = probabilities_;
  reading.has_artefact = limits_.is_artefact(stream_.peaks());
  reading.move_probability = 1 - probabilities_[0];  // A resolved recipe has `rest` first.
  const Command request = intention_.update(reading.move_probability, reading.has_artefact);
  reading.evidence = intention_.evidence();
  if (can_control_) reading.request = request;
  return reading;
}

void require_thresholds(const Model& model) {
  if (!model.thresholds) {
    fail(
        "the model's classes are {}, and starting and stopping needs one named '{}'. Train it with "
        "--class rest=LABEL.",
        join(model.recipe.class_names()), kRestClass);
  }
}

}  // namespace ambula
