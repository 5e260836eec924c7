#include "ambula/model/decoding.h"

#include <algorithm>
#include <utility>

#include "ambula/control/stopping.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_process.h"
#include "ambula/model/model_code.h"

namespace ambula {

Decoding::Stage::Stage(const Model& model, std::span<const Channel> input)
    : limits(model.limits),
      stream(model.recipe, model.sampling_rate_hz, input, &limits),
      channel_names(
          each(stream.channels(),
               [](const Channel& channel) { return normalise_channel_name(channel.name); })),
      guard(model, input),
      decoder(model.decoder()),
      adaptation(model.recipe.control),
      stops_by_imagery(model.recipe.rest_class() && model.recipe.class_index(kStopClass)) {
  start_code(*decoder);
  if (!decoder->is_blind_to_gain()) guard.watch_for_falls();
  if (model.recipe.control.integrator.follows_rest) {
    const WindowShape shape = decoder_spec(model.recipe, model.sampling_rate_hz).shape;
    scaled_window.resize(shape.n_samples * shape.n_columns());
    guard.accept_higher_gain();
  }
}

Decoding::Decoding(const Model& model, std::span<const Channel> input)
    : can_control_(model.thresholds.has_value()),
      integrator_(model.recipe.control.integrator),
      intention_(integrator_, model.thresholds.value_or(Thresholds{})),
      walking_level_(model.motion ? model.motion->walking_level : std::nullopt),
      window_s_(model.recipe.window.length_s),
      probabilities_(model.recipe.classes.size()) {
  stages_.emplace_back(model, input);
  if (model.motion) stages_.emplace_back(*model.motion, input);
}

void Decoding::start_segment(double onset_s) {
  resume(onset_s);
  for (Stage& stage : stages_) stage.stream.start_segment(onset_s);
}

void Decoding::resume(double onset_s) {
  for (Stage& stage : stages_) {
    stage.stream.resume(onset_s);
    stage.guard.restart();
  }
  intention_.interrupt();
}

bool Decoding::set_moving(bool is_moving) {
  const size_t stage = is_moving ? stages_.size() - 1 : 0;
  if (std::exchange(active_, stage) == stage) return false;
  if (!is_moving) intention_.interrupt();
  stage_changed_s_ = stream().time_s();
  for (Stage& one : stages_) one.guard.forget_levels();
  return true;
}

void Decoding::find_rest_anew() {
  if (integrator_.follows_rest) intention_.find_rest_anew();
}

Command Decoding::request_of(const Reading& reading) {
  // Each stage of a walking calibration's model knows only its own state, so the evidence waits
  // until a whole window is of that state.
  if (walking_level_ && reading.time_s - stage_changed_s_ < window_s_ && !reading.has_artefact)
    return Command::kNone;
  if (walking_level_ && reading.is_in_motion)
    return intention_.update_while_moved(reading.steady_score - *walking_level_,
                                         reading.has_artefact);
  return intention_.update(reading.move_probability, reading.has_artefact, reading.steady_score);
}

FaultSet Decoding::predict(Stage& stage, Window window) {
  if (std::exchange(stage.has_failed_to_adapt, false)) return Fault::kDecoderFailed;
  if (const auto gain = static_cast<float>(stage.guard.gain()); gain != 1) {
    std::ranges::transform(window, stage.scaled_window.begin(),
                           [&](float uv) { return uv / gain; });
    window = stage.scaled_window;
  }
  stage.decoded = window;
  try {
    stage.decoder->predict(window, probabilities_);
  } catch (const DecoderFailure& failure) {
    failure_ = failure.what();
    const Fault fault = failure.is_late ? Fault::kDecoderHung : Fault::kDecoderFailed;
    if (!first_failure_) first_failure_ = {stage.stream.time_s(), fault, failure_};
    return fault;
  } catch (...) {
    return Fault::kDecoderFailed;  // A decoder that a lab registered may throw, against its
                                   // contract.
  }
  if (stage.stops_by_imagery) std::ranges::reverse(probabilities_);
  const bool is_valid =
      std::ranges::all_of(probabilities_, [](double p) { return p >= 0 && p <= 1; });
  return is_valid ? FaultSet() : Fault::kDecoderFailed;
}

void Decoding::adapt(Stage& stage, const Reading& reading) {
  if (reading.probabilities.empty()) return;
  try {
    stage.adaptation.follow(*stage.decoder, stage.decoded, reading.has_artefact);
  } catch (...) {
    stage.has_failed_to_adapt = true;  // The next decision is then a fault.
  }
}

void Decoding::leave_out(const std::string& channel) {
  const std::string name = normalise_channel_name(channel);
  const auto uses_it = [&](const Stage& stage) {
    return std::ranges::count(stage.guard.names(), name) > 0;
  };
  if (std::ranges::none_of(stages_, uses_it))
    fail("The model does not use '{}'. Its channels are {}.", channel,
         join(stages_[0].guard.names()));
  if (std::ranges::count(left_out_, name) > 0) return;
  std::vector<std::string> left_out = left_out_;
  left_out.push_back(name);
  for (const Stage& stage : stages_) stage.guard.require_dispensable(left_out);
  left_out_ = left_out;
  for (Stage& stage : stages_) {
    stage.guard.leave_out(left_out_);
    if (uses_it(stage)) stage.stream.stop_watching(name);
  }
}

std::string Decoding::describe(const Reading& reading) const {
  if (!reading.doubt) return std::string(reading.channel);
  return ambula::describe(*reading.doubt, stages_[reading.is_in_motion ? 1 : 0].guard.names());
}

void Decoding::judge_signal(Stage& stage, const StreamStep& step, Reading& reading) {
  if (step.fault) {
    ++n_invalid_samples_;
    reading.faults = step.fault->fault;
    if (step.fault->channel) reading.channel = stage.channel_names[*step.fault->channel];
    return;
  }
  const Plausibility verdict = stage.guard.verdict();
  reading.is_implausible = !verdict.is_plausible();
  reading.doubt = verdict.doubt;
  if (verdict.is_fault) {
    reading.faults = verdict.doubt->rule().fault;
    if (const auto channel = verdict.doubt->channel)
      reading.channel = stage.guard.names()[*channel];
  }
  if (step.window.empty()) return;
  const auto gain = static_cast<float>(stage.guard.gain());
  const Peaks peaks{stage.stream.peaks().swing_uv / gain, stage.stream.peaks().filtered_uv / gain};
  stage.guard.note_peaks(peaks);
  reading.has_artefact = reading.is_implausible || stage.limits.is_artefact(peaks);
}

Reading Decoding::read(const StreamStep& step) {
  Stage& stage = stages_[active_];
  Reading reading{.time_s = step.time_s, .is_in_motion = active_ > 0};
  judge_signal(stage, step, reading);
  failure_.clear();
  const FaultSet failed = step.window.empty() ? FaultSet() : predict(stage, step.window);
  if (!step.window.empty() && !failed.any()) {
    reading.probabilities = probabilities_;
    reading.drift = stage.decoder->drift();
    reading.steady_score = stage.decoder->steady_score();
  } else if (reading.faults.any()) {
    failure_.clear();  // The signal's own fault is the cause.
  } else {
    reading.faults = failed;
  }
  if (reading.probabilities.empty() || reading.faults.any()) {
    intention_.interrupt();
    return reading;
  }
  reading.move_probability = 1 - probabilities_[0];  // A resolved recipe has `rest` first.
  const Command request = request_of(reading);
  reading.evidence = intention_.evidence();
  if (can_control_) reading.request = request;
  return reading;
}

void require_thresholds(const Model& model) {
  if (!model.thresholds) {
    fail(
        "the model's classes are {}, and starting and stopping needs one named '{}'. Train it with "
        "{}.",
        join(model.recipe.class_names()), kRestClass, setting("class", "rest=LABEL"));
  }
  if (const auto why = why_it_cannot_stop(model.recipe.control.integrator, model.thresholds->stop))
    fail("{} Then train again.", *why);
}

}  // namespace ambula
