#include "ambula/loop/controller.h"

#include <fmt/core.h>

#include <utility>

#include "ambula/device/device_config.h"

namespace ambula {
namespace {

constexpr size_t kUsualRecords = 8;  // Room for these is reserved, so that a replay needs no more.

}  // namespace

ControllerOptions unattended_options() {
  return {.safety = {.supervisor = {.max_movement_s = HUGE_VAL, .max_stop_s = kLongestDeviceDelayS},
                     .is_real_time = false},
          .arming = {.arms_at_start = true},
          .arms_at_once = true};
}

Controller::Controller(const ControllerOptions& options) : safety_(options.safety, options.arming) {
  result_.records.reserve(kUsualRecords);
  if (options.protocol.protocol != nullptr) protocol_.emplace(options.protocol, progress_, result_);
}

const StepResult& Controller::step(const Now& now, const Input& input) {
  const auto* sample = std::get_if<input::Sample>(&input);
  const bool is_new_sample = sample != nullptr && sample->time_s > progress_.time_s;
  if (sample != nullptr) progress_.time_s = sample->time_s;
  result_.begin(progress_.time_s);
  std::visit([&](const auto& taken) { take(now, taken); }, input);
  conclude_decision(sample != nullptr && sample->reading != nullptr);
  if (protocol_) record_who_controls(is_new_sample);
  return result_;
}

void Controller::supervise(const Now& now, Demand demand, std::string_view detail) {
  if (progress_.is_paused) demand.request = Command::kStop;
  safety_.supervise(now, demand, detail, result_);
  if (is_movement(status().command)) unmarked_start_s_ = progress_.time_s;
  if (protocol_) protocol_->follow(status());
}

void Controller::take(const Now& now, input::Tick /*tick*/) { supervise(now, {}); }

void Controller::take(const Now& now, input::Reply /*reply*/) {
  supervise(now, {});
  result_.decision = std::exchange(awaits_reply_, {});
  if (result_.decision) result_.decision->device_state = now.device.state;
}

void Controller::take(const Now& now, const input::BlockBegins& block) {
  progress_.clock_s = now.clock_s;
  supervise(now, {.faults = safety_.begin_block(now.clock_s, block)});
  if (!progress_.is_source_away) return;
  progress_.is_source_away = false;
  result_.note("reconnected", "the amplifier");
  result_.status.needs_fresh_evidence = true;
}

void Controller::take(const Now& now, const input::Sample& sample) {
  Demand demand = sample.demand;
  if (progress_.signal_trouble != sample.trouble) progress_.signal_trouble = sample.trouble;
  if (sample.reading != nullptr) note_reading(sample);
  if (protocol_) protocol_->advance(now, sample, status(), demand, decision_);
  if (sample.reading != nullptr) limit_walks(now, sample, demand);
  supervise(now, demand, sample.cause);
  safety_.timing().note_decoded(now.clock_s);
}

// It follows every walk, so that the first short one also waits for rest after another kind.
void Controller::limit_walks(const Now& now, const input::Sample& sample, Demand& demand) {
  const Command limited =
      short_walks_.limit(sample.time_s, sample.reading->request, now.device.state,
                         !sample.reading->has_artefact && !sample.reading->faults.any());
  progress_.has_short_walks = protocol_ ? protocol_->has_short_walks() : sample.has_short_walks;
  progress_.awaits_rest = progress_.has_short_walks && short_walks_.awaits_rest();
  if (!progress_.has_short_walks) return;
  result_.is_rest_overdue = short_walks_.is_rest_overdue();
  if (limited != sample.reading->request && demand.request != Command::kStop)
    demand.request = limited;
}

void Controller::note_reading(const input::Sample& sample) {
  const Reading& reading = *sample.reading;
  decision_ = {.reading = reading, .threshold = sample.start_threshold};
  progress_.has_window = !reading.probabilities.empty();
  progress_.has_artefact = reading.has_artefact;
  progress_.move_probability = reading.move_probability;
  progress_.evidence = reading.evidence;
  if (!reading.channel.empty()) {
    progress_.failed_channel = reading.channel;
  } else if (status().is_armed || reading.faults.any()) {
    progress_.failed_channel.clear();
  }
  // Only windows of the model for standing count towards arming, since it starts the device.
  safety_.arming().report_signal({.signal_s = sample.time_s,
                                  .faults = reading.faults,
                                  .has_window = progress_.has_window && !reading.is_in_motion,
                                  .is_implausible = reading.is_implausible,
                                  .channel = sample.cause});
}

void Controller::take(const Now& now, input::BlockEnds /*end*/) {
  supervise(now, {});
  safety_.timing().end_block();
}

void Controller::take(const Now& now, input::HarmlessGap gap) {
  safety_.timing().allow_gap(gap.length_s);
  supervise(now, {});
}

void Controller::take(const Now& now, const input::SourceAway& source) {
  // The source says more while it is away only if it came back unfit.
  if (progress_.is_source_away)
    result_.note("refused", fmt::format("The amplifier: {}.", source.cause));
  progress_.is_source_away = true;
  progress_.has_window = false;
  safety_.timing().lose_source();
  supervise(now, {.faults = Fault::kSourceLost}, source.cause);
}

void Controller::take(const Now& now, const input::Alarm& alarm) {
  if (alarm.fault == Fault::kLostSamples)
    safety_.arming().report_signal({.signal_s = progress_.time_s, .faults = alarm.fault});
  supervise(now, {.faults = alarm.fault}, alarm.detail);
}

void Controller::take(const Now& now, input::TurnToArm turn) {
  ArmingMachine& arming = safety_.arming();
  const ArmingMoment moment = safety_.moment(now.clock_s, progress_.time_s);
  const ArmingState before = arming.state();
  supervise(now, {.arming = arming.arming_request(moment)});
  // The arming at the start keeps the evidence, since none is older than the run.
  result_.status.needs_fresh_evidence =
      status().is_armed && before != ArmingState::kArmed && before != ArmingState::kStarting;
  // A command must be sent before the next update, and the next block brings another turn.
  if (status().is_armed || !turn.may_refuse || status().command != Command::kNone) return;
  const std::optional<std::string> lasting = arming.conclude(moment);
  supervise(now, {.faults = lasting ? Fault::kNotArmed : FaultSet()}, lasting.value_or(""));
}

void Controller::take(const Now& now, input::SwitchHeld held) {
  safety_.hold_switch(now.clock_s, held.lifetime_s);
  supervise(now, {});
}

void Controller::take(const Now& now, input::ChannelsLeftOut channels) {
  progress_.left_out_channels = *channels.names;
  progress_.failed_channel.clear();
  supervise(now, {});
}

void Controller::take(const Now& now, input::Disarm /*disarm*/) {
  safety_.arming().withdraw();
  supervise(now, {.arming = Arming::kDisarm});
}

void Controller::take(const Now& now, input::Close /*close*/) {
  if (!safety_.is_closed()) {
    why_never_armed_ = safety_.close(safety_.moment(now.clock_s, progress_.time_s));
    if (why_never_armed_) result_.note("refused", *why_never_armed_);
  }
  supervise(now, {});
  if (protocol_) protocol_->hold();
}

void Controller::take(const Now& now, input::ReleaseDevice /*release*/) {
  safety_.release_device();
  supervise(now, {});
}

void Controller::take(const Now& now, OperatorRequest request) {
  const bool was_paused = progress_.is_paused;
  if (request == OperatorRequest::kMarkUnwanted) {
    mark_unwanted();
  } else if (status().arming == ArmingState::kEnded) {
    result_.refuse(kRunIsOver);
  } else if (request == OperatorRequest::kArm) {
    safety_.arming().ask(now.clock_s);
  } else {
    protocol_->serve(request, status());
  }
  supervise(now, {});
  result_.status.needs_fresh_evidence = was_paused && !progress_.is_paused;
}

void Controller::take(const Now& now, const Tuning& tuning) {
  protocol_->tune(tuning);
  supervise(now, {});
}

void Controller::mark_unwanted() {
  if (!unmarked_start_s_) return result_.refuse("There is no new start to mark as unwanted.");
  result_.marks_unwanted = true;
  result_.records.push_back({Record::Kind::kEvent, *unmarked_start_s_, "unwanted", "start"});
  result_.note("unwanted", fmt::format("the start at {:.1f} s", *unmarked_start_s_));
  unmarked_start_s_.reset();
}

// A command between two readings is a decision of its own, with the evidence that was last shown.
void Controller::conclude_decision(bool has_reading) {
  if (!has_reading && !result_.is_new_command) return;
  if (!has_reading) {
    const bool shows_evidence = !protocol_ || !protocol_->has_choices();
    decision_ = {{.time_s = progress_.time_s, .evidence = shows_evidence ? progress_.evidence : 0}};
  }
  decision_.command = status().command;
  decision_.device_state = status().state;
  if (decision_.command != Command::kNone) {
    awaits_reply_ = decision_;
  } else if (decision_.is_news()) {
    result_.decision = decision_;
  }
}

// A replay obeys these events, and so needs to know nothing of arming, pauses or the protocol.
void Controller::record_who_controls(bool is_at_sample) {
  const bool may_move = status().is_armed && status().is_enabled;
  std::optional<ControlChange> control;
  if (may_move && protocol_->follows_decoder())
    control = protocol_->has_short_walks() ? ControlChange::kOnForShortWalks : ControlChange::kOn;
  if (control == control_) return;
  control_ = control;
  const ControlChange change =
      control.value_or(is_at_sample ? ControlChange::kEnds : ControlChange::kOff);
  result_.records.push_back(
      {.kind = Record::Kind::kEvent, .time_s = progress_.time_s, .detail = label_of(change)});
}

std::optional<std::string> Controller::arming_obstacle(double clock_s) const {
  return safety_.arming().obstacle(safety_.moment(clock_s, progress_.time_s));
}

}  // namespace ambula
