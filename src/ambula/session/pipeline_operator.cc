// These methods of Pipeline take the operator's requests, and serve them between two blocks.
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/recipe/spans.h"
#include "ambula/session/pipeline.h"

namespace ambula {

void Pipeline::ask(OperatorRequest request) {
  if (request == OperatorRequest::kArm) return guard_.allow_arming();
  if (request == OperatorRequest::kMarkUnwanted) return guard_.mark_unwanted();
  const std::scoped_lock lock(mutex_);
  asked_.push_back(request);
}

void Pipeline::leave_out(std::string channel) {
  const std::scoped_lock lock(mutex_);
  asked_to_leave_out_ = std::move(channel);
}

void Pipeline::tune(const Tuning& tuning) {
  const std::scoped_lock lock(mutex_);
  asked_tuning_ = tuning;
}

void Pipeline::apply(const Tuning& tuning) {
  if (tuning.speed != progress_.tuning.speed) {
    recipe_.control.integrator = plan_.model->recipe.control.integrator.faster(tuning.speed);
    decoding_->set_speed(tuning.speed);
    recorder_.add_event({time_s(), 0, fmt::format("{}{}", kSpeedLabel, tuning.speed)});
  }
  decoding_->set_thresholds(tuning.thresholds);
  recipe_.control.class_thresholds[lower_case(recipe_.classes.front().name)] =
      tuning.class_thresholds[0];
  recipe_.control.class_thresholds[lower_case(recipe_.classes.back().name)] =
      tuning.class_thresholds[1];
  progress_.tuning = tuning;
  guard_.note("tuned", describe(tuning));
}

void Pipeline::serve_operator() {
  std::unique_lock asking(mutex_);
  const std::optional<Tuning> tuning = std::exchange(asked_tuning_, {});
  const std::optional<std::string> channel = std::exchange(asked_to_leave_out_, {});
  asking.unlock();
  if (tuning) apply(*tuning);
  if (channel && (status_.is_armed || !status_.is_still)) {
    guard_.note("refused", "A channel can be left out only while the device stands disarmed.");
  } else if (channel) {
    try {
      stand_in_for(*channel);
    } catch (const InputError& error) {
      guard_.note("refused", error.what());
    }
  }
  while (true) {
    std::unique_lock lock(mutex_);
    if (asked_.empty()) break;
    const OperatorRequest request = asked_.front();
    asked_.pop_front();
    lock.unlock();
    if (request == OperatorRequest::kWalk || request == OperatorRequest::kStand ||
        request == OperatorRequest::kGoOn) {
      serve_phase_request(request);
      continue;
    }
    if (request == OperatorRequest::kMark) ++n_marks_;
    if (request == OperatorRequest::kResume && progress_.is_paused) start_afresh();
    if (request == OperatorRequest::kPause || request == OperatorRequest::kResume)
      progress_.is_paused = request == OperatorRequest::kPause;
    guard_.note(request == OperatorRequest::kMark ? "mark"
                : progress_.is_paused             ? "paused"
                                                  : "resumed",
                "");
  }
  status_ = guard_.serve_arming();
  if (status_.needs_fresh_evidence) start_afresh();
}

// A request that cannot be met now is refused, and never kept for later.
void Pipeline::serve_phase_request(OperatorRequest request) {
  const bool should_walk = request == OperatorRequest::kWalk;
  if (should_walk && (!status_.is_armed || !status_.is_still))
    return guard_.note("refused", "The device can be walked only while it stands armed.");
  const bool goes_on = request == OperatorRequest::kGoOn;
  if (goes_on ? !engine_.go_on() : !engine_.set_operator_walk(should_walk))
    return guard_.note("refused", "This part of the run is not the operator's.");
  guard_.note("operator", goes_on ? "go on" : should_walk ? "walk" : "stand");
}

void Pipeline::stand_in_for(const std::string& channel) {
  decoding_->leave_out(channel);
  recorder_.add_event({time_s(), 0, std::string(kLeftOutLabel) + channel});
  guard_.note("left_out", channel);
  progress_.left_out_channels = decoding_->left_out();
  progress_.failed_channel.clear();
  start_afresh();
}

}  // namespace ambula
