#include "ambula/protocol/engine.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/protocol/contingency.h"
#include "ambula/protocol/feet.h"
#include "ambula/protocol/notice.h"

namespace ambula {
namespace {

constexpr double kRoundingS = 1e-6;
// A command that the supervisor holds back for this long is dropped, so that none comes as a
// surprise.
constexpr double kCommandPatienceS = 3;
constexpr double kUnannouncedPatienceS = 1;  // For one whose notice is not on the display.

constexpr double kOperatorPatienceS = 0.5;
// The EMG must become active this soon after the EEG's trigger, which comes before the movement.
constexpr double kEmgPatienceS = 1;
// A forced trial must not give itself away, so its bar moves as good evidence would, and its
// STOP comes after a delay like a decoder's. The notice delays its START likewise.
constexpr double kForcedTimeConstantS = 1.2;
constexpr double kForcedStopDelayS = 2;
constexpr double kForcedLowBar = 0.12;
constexpr double kForcedHighBar = 0.9;
constexpr double kForcedWobble = 0.04;

bool applies(const Phase& phase, const TrialRecord& trial, bool has_operator) {
  return (has_operator || !phase.awaits_operator) &&
         (phase.outcomes.empty() || std::ranges::count(phase.outcomes, trial.outcome) > 0) &&
         (phase.decision.empty() || phase.decision == trial.decision);
}

Outcome outcome_of(const CuedTrialRecord& trial) {
  if (trial.finding == CuedFinding::kArtefact) return Outcome::kArtefact;
  if (trial.finding == CuedFinding::kUnjudged) return Outcome::kUnjudged;
  if (trial.finding == CuedFinding::kDetected)
    return trial.is_catch ? Outcome::kWrong : Outcome::kHit;
  return trial.is_catch ? Outcome::kHit : Outcome::kTimeout;
}

}  // namespace

Engine::Engine(const Protocol& protocol, const Recipe* recipe, uint64_t seed, EventSink& events)
    : protocol_(protocol),
      recipe_(recipe),
      events_(events),
      random_(seed, 1),
      schedule_(schedule(protocol, seed)) {
  if (recipe != nullptr) choice_.emplace(*recipe);
  scene_.n_trials = count_trials(protocol);
  estimate_time_left();
}

void Engine::estimate_time_left() {
  later_trials_s_ = trial_s_ = 0;
  for (size_t i = schedule_index_; i < schedule_.size(); ++i)
    (i == schedule_index_ ? trial_s_ : later_trials_s_) +=
        expected_duration_s(*schedule_[i], protocol_.path);
  scene_.left_s = trial_s_ + later_trials_s_;
}

void Engine::read(const Reading& reading) {
  const Phase* phase = scene_.phase;
  evidence_ = reading.evidence;
  if (phase == nullptr) return;
  if (phase->is_control()) {
    reading_request_ = reading.request;
    scene_.bars = {1 - reading.evidence, reading.evidence};
  }
  if (phase->is_choice()) {
    const std::optional<size_t> winner = choice_->read(reading);
    if (winner && protocol_.emg_channel.empty()) decide(recipe_->classes[*winner].name);
    if (winner && !protocol_.emg_channel.empty()) unconfirmed_ = {*winner, reading.time_s};
    if (reading.probabilities.empty()) unconfirmed_.reset();
    scene_.bars = {choice_->evidence(0), choice_->evidence(recipe_->classes.size() - 1)};
  }
  const std::span<const double> p = reading.probabilities;
  if (p.empty() || recipe_ == nullptr) return;
  PhaseRecord& counts = record();
  const auto top = std::ranges::max_element(p);
  counts.n_by_class.resize(std::max(counts.n_by_class.size(), p.size()));
  ++(recipe_->control.integrator.rejects(*top) ? counts.n_rejected
                                               : counts.n_by_class[top - p.begin()]);
  ++counts.n_windows;
  counts.n_for_moving += reading.move_probability > 0.5 ? 1 : 0;
  counts.n_told_to_move += is_told_to_walk_ ? 1 : 0;
  counts.n_moving += now_.device_state != DeviceState::kStanding ? 1 : 0;
}

void Engine::decide(const std::string& class_name) {
  record().decision = lower_case(class_name);
  record().outcome = class_name.empty()                          ? Outcome::kTimeout
                     : record().decision == scene_.phase->wanted ? Outcome::kHit
                                                                 : Outcome::kWrong;
}

Command Engine::step(const Situation& now) {
  now_ = now;
  confirm_by_emg();
  if (scene_.phase != nullptr && is_phase_over()) end_phase();
  if (trial_ && scene_.phase == nullptr) begin_next_phase();
  // Each trial begins with a device that stands.
  while (!trial_ && !is_over() && now.is_still && !is_told_to_walk_) begin_trial();
  if (trial_)
    scene_.left_s = later_trials_s_ + std::max(trial_s_ - (now.time_s - trial_onset_s_), 0.0);
  return request();
}

void Engine::confirm_by_emg() {
  if (!unconfirmed_ || !now_.is_emg_active) return;
  const auto [winner, time_s] = *unconfirmed_;
  if (now_.time_s - time_s <= kEmgPatienceS) decide(recipe_->classes[winner].name);
}

// An attempt ends at its finding, so that the movement follows at once. A catch trial runs on,
// since the threshold is set from whole ones. Returns whether the phase is over.
bool Engine::follow_cued_trial(double elapsed_s) {
  const CuedStatus& cued = now_.cued;
  const bool is_catch = scene_.phase->wanted == kRestClass;
  scene_.bars = {1 - cued.bar, cued.bar};
  if (cued.finding == CuedFinding::kOpen) return false;
  if (!found_s_) found_s_ = elapsed_s;
  if (is_catch && !cued.is_over) return false;
  cued_trials_.push_back({record().onset_s, is_catch, cued.finding, *found_s_});
  record().outcome = outcome_of(cued_trials_.back());
  record().decision = earns_movement(cued_trials_.back(), protocol_.therapy.help)
                          ? scene_.phase->wanted
                          : std::string(kRestClass);
  return true;
}

bool Engine::set_operator_walk(bool should_walk) {
  if (scene_.phase == nullptr || scene_.phase->feedback != Feedback::kOperator) return false;
  pending_command_ = should_walk ? Command::kStart : Command::kStop;
  pending_since_s_ = now_.time_s;
  return true;
}

bool Engine::go_on() {
  may_go_on_ = scene_.phase != nullptr && scene_.phase->awaits_operator;
  return may_go_on_;
}

void Engine::show_forced_bar(double elapsed_s) {
  const double goal = scene_.phase->wanted == kRestClass ? kForcedLowBar : kForcedHighBar;
  const double wobble =
      kForcedWobble * (std::sin(1.3 * now_.time_s) + std::sin(0.47 * now_.time_s));
  const double level =
      std::lerp(goal + wobble, forced_bar_, std::exp(-elapsed_s / kForcedTimeConstantS));
  scene_.bars = {1 - level, level};
}

Command Engine::request() {
  const Phase* phase = scene_.phase;
  const Command from_reading = std::exchange(reading_request_, Command::kNone);
  if (now_.is_still) is_told_to_walk_ = owes_stop_ = false;
  if (owes_stop_ || (phase == nullptr && is_told_to_walk_)) return Command::kStop;
  if (phase == nullptr) return Command::kNone;
  if (phase->is_control()) return from_reading;
  if (phase->feedback == Feedback::kForced) {
    const bool should_walk = phase->wanted != kRestClass;
    if (should_walk == is_told_to_walk_) return Command::kNone;
    if (should_walk) return announce(Command::kStart) ? Command::kStart : Command::kNone;
    const double delay_s = std::min(kForcedStopDelayS, record().planned_s / 4);
    return now_.time_s - record().onset_s < delay_s ? Command::kNone : Command::kStop;
  }
  const bool is_unannounced = is_movement(pending_command_) && announcement_ == nullptr;
  const double patience_s = phase->feedback == Feedback::kOperator ? kOperatorPatienceS
                            : is_unannounced                       ? kUnannouncedPatienceS
                                                                   : kCommandPatienceS;
  if (now_.time_s - pending_since_s_ >= patience_s ||
      (pending_command_ == Command::kStop && now_.is_still))
    pending_command_ = Command::kNone;
  return pending_command_;
}

Command Engine::as_allowed(Command command) const {
  return is_step(command) && command == now_.barred_step ? other_foot(command) : command;
}

// A notice stands for as long as each new look names the same movement.
void Engine::show(const Look& look) {
  ++scene_.serial;
  const Command named = movement_named_by(look);
  const bool goes_on = announcement_ != nullptr && movement_named_by(*announcement_) == named;
  if (!goes_on) announced_s_ = now_.clock_s.value_or(now_.time_s);
  announcement_ = goes_on || (is_movement(named) && look.tone_hz > 0) ? &look : nullptr;
}

// Gives notice of the movement unless the protocol has, and returns whether that has stood its
// time.
bool Engine::announce(Command movement) {
  if (!now_.has_device) return true;
  const bool stands = announcement_ != nullptr && movement_named_by(*announcement_) == movement;
  if (scene_.phase == nullptr) scene_.notice = announcement_;
  if (!stands && now_.is_still) {
    scene_.notice = &notice_of(movement);
    show(*scene_.notice);
  }
  return stands && now_.clock_s.value_or(now_.time_s) - announced_s_ >= kNoticeS - kRoundingS;
}

void Engine::note_sent(Command command) {
  if (command == Command::kNone) return;
  const Phase* phase = scene_.phase;
  if (command == pending_command_) pending_command_ = Command::kNone;
  announcement_ = nullptr;
  const auto is_cued = [](const PhaseRecord& record) { return record.phase->is_therapy(); };
  if (is_movement(command) && trial_ && std::ranges::any_of(trial_->phases, is_cued))
    cued_trials_.back().has_moved = true;
  if (command == Command::kStart && scene_.notice != nullptr) {
    scene_.notice = nullptr;  // A forced phase's own cue comes back.
    ++scene_.serial;
  }
  if (is_step(command)) {
    last_step_ = command;
    next_step_ = other_foot(command);
  }
  const bool was_told_to_walk = std::exchange(is_told_to_walk_, command == Command::kStart);
  const bool was_owed = std::exchange(owes_stop_, false);
  if (phase == nullptr || was_owed || was_told_to_walk == is_told_to_walk_) return;
  ++(is_told_to_walk_ ? record().n_starts : record().n_stops);
  if (walk_) walk_->note(now_.time_s, command);
}

bool Engine::is_phase_over() {
  const Phase& phase = *scene_.phase;
  PhaseRecord& current = record();
  const double elapsed_s = now_.time_s - current.onset_s;
  const bool is_time_up = elapsed_s >= current.planned_s - kRoundingS;
  if (phase.awaits_operator) return may_go_on_;
  if (phase.awaits_recovery) return is_time_up && now_.is_still && now_.cued.is_ready;
  if (phase.is_therapy()) return follow_cued_trial(elapsed_s);
  if (phase.feedback == Feedback::kForced) {
    show_forced_bar(elapsed_s);
  } else if (phase.feedback == Feedback::kAutomatic) {
    const double share = std::min(elapsed_s / current.planned_s, 1.0);
    scene_.bars = {share, share};
    if (is_time_up) decide(phase.wanted);
  } else if (phase.is_choice() && is_time_up && current.outcome == Outcome::kNone) {
    decide(phase.default_class);
    if (current.outcome == Outcome::kWrong) current.outcome = Outcome::kTimeout;
  } else if (walk_) {
    scene_.distance_m = now_.position_m && at_phase_start_.position_m
                            ? *now_.position_m - *at_phase_start_.position_m
                            : 0;
    current.outcome = walk_->advance(now_.time_s, now_.is_still, scene_.distance_m,
                                     now_.n_marks - at_phase_start_.n_marks);
    if (is_time_up && current.outcome == Outcome::kNone) current.outcome = Outcome::kTimeout;
    if (std::exchange(scene_.area, walk_->area()) != scene_.area)
      events_.end_event(now_.time_s,
                        events_.begin_event(now_.time_s, fmt::format("area {}", scene_.area + 1)));
  }
  if (current.outcome != Outcome::kNone) return true;
  if (!phase.until || !is_time_up) return is_time_up;
  return pending_command_ == Command::kNone &&
         (now_.is_still ||
          (phase.until == DeviceState::kWalking && now_.device_state == DeviceState::kWalking));
}

void Engine::begin_trial() {
  // The device knows better than the engine whether a step that was cut short took place.
  const Command last_step = is_step(now_.barred_step) ? now_.barred_step : last_step_;
  const TrialKind& kind = *kind_after(last_step, schedule_[schedule_index_], protocol_);
  if (const Command step = step_of(kind); is_step(step)) next_step_ = step;
  trial_ = TrialRecord{&kind};
  trial_onset_s_ = now_.time_s;
  announcement_ = nullptr;
  next_phase_ = 0;
  if (!kind.name.empty())
    trial_events_.push_back(
        events_.begin_event(now_.time_s, std::string(kTrialEventPrefix) + kind.name));
  for (const std::string& label : kind.events)
    trial_events_.push_back(events_.begin_event(now_.time_s, label));
  begin_next_phase();
}

void Engine::end_trial() {
  end_events(trial_events_);
  const bool has_failed =
      trial_->outcome == Outcome::kWrong || trial_->outcome == Outcome::kTimeout;
  if (has_failed && n_repeated_ < protocol_.n_repeats) {
    ++n_repeated_;
  } else {
    n_repeated_ = 0;
    scene_.n_trials_done += schedule_[schedule_index_++]->name.empty() ? 0 : 1;
  }
  trials_.push_back(*std::exchange(trial_, {}));
  estimate_time_left();
}

void Engine::begin_next_phase() {
  const std::vector<Phase>& phases = trial_->kind->phases;
  const bool was_in_control = !trial_->phases.empty() && record().phase->starts_and_stops();
  while (next_phase_ < phases.size() && !applies(phases[next_phase_], *trial_, now_.has_operator))
    ++next_phase_;
  if (next_phase_ == phases.size()) return end_trial();
  const Phase& phase = phases[next_phase_];
  const Command planned = phase.takes_next_step ? next_step_ : phase.command;
  const Command command = as_allowed(planned);
  const bool is_asked_for = command == planned && answers_intention(*trial_, now_.time_s);
  // The phase itself waits, so that its events mark the movement and not the notice.
  if (is_movement(command) && !is_asked_for && !announce(command)) return;
  const bool leads_to_step =
      std::ranges::any_of(std::span(phases).subspan(next_phase_), is_step, &Phase::command);
  ++next_phase_;
  // A walk from a phase that starts and stops the device ends, unless the new phase does so too.
  // The operator and the decoder never take over each other's walk.
  const bool carries_on = was_in_control && phase.starts_and_stops() &&
                          phase.feedback != Feedback::kOperator &&
                          record().phase->feedback != Feedback::kOperator;
  owes_stop_ |= was_in_control && !carries_on && is_told_to_walk_;
  const auto [shortest_s, longest_s] = phase.duration_s;
  trial_->phases.push_back(
      {.phase = &phase,
       .onset_s = now_.time_s,
       .planned_s = shortest_s < longest_s ? random_.uniform(shortest_s, longest_s) : shortest_s,
       .began_walking = is_told_to_walk_});
  for (const std::string& label : phase.events)
    phase_events_.push_back(events_.begin_event(now_.time_s, label));
  if (!phase.wanted.empty())
    phase_events_.push_back(
        events_.begin_event(now_.time_s, std::string(kClassEventPrefix) + phase.wanted));
  at_phase_start_ = now_;
  pending_command_ = command;
  pending_since_s_ = now_.time_s;
  may_go_on_ = false;
  found_s_.reset();
  forced_bar_ = was_in_control ? scene_.bars[1] : 0;
  scene_ = {&phase, scene_.serial, scene_.n_trials_done, scene_.n_trials};
  // No cue may name a foot that the device will not move.
  if (const Command named = movement_named_by(phase.look);
      leads_to_step && named != as_allowed(named))
    scene_.notice = &notice_of(as_allowed(named));
  if (leads_to_step && phase.is_therapy() && phase.wanted != kRestClass) {
    next_step_ = as_allowed(next_step_);
    scene_.notice = &cue_of(next_step_);
  }
  show(scene_.notice != nullptr ? *scene_.notice : phase.look);
  if (phase.is_control()) scene_.bars = {1 - evidence_, evidence_};
  if (phase.feedback == Feedback::kForced) show_forced_bar(0);
  if (phase.is_choice()) {
    choice_->begin(phase);
    scene_.bars = {choice_->evidence(0), choice_->evidence(0)};
  }
  if (phase.feedback == Feedback::kPath) walk_.emplace(protocol_.path, now_.time_s, record().path);
}

void Engine::end_phase() {
  end_events(phase_events_);
  record().end_s = now_.time_s;
  if (record().outcome != Outcome::kNone) {
    trial_->outcome = record().outcome;
    trial_->decision = record().decision;
  }
  walk_.reset();
  unconfirmed_.reset();
  scene_.phase = nullptr;
  scene_.notice = nullptr;
}

void Engine::end_events(std::vector<size_t>& open) {
  for (const size_t event : open) events_.end_event(now_.time_s, event);
  open.clear();
}

void Engine::skip_trials(size_t count) {
  const auto first = std::ranges::find_if(
      schedule_, [&](const TrialKind* kind) { return kind != &protocol_.before; });
  auto end = first;
  for (; end != schedule_.end() && scene_.n_trials_done < std::min(count, scene_.n_trials); ++end)
    scene_.n_trials_done += (*end)->name.empty() ? 0 : 1;
  schedule_.erase(first, end);
  estimate_time_left();
}

void Engine::hold() {
  evidence_ = 0;
  if (!trial_) return;
  // An operator may stop because of a false detection, which must count all the same.
  if (scene_.phase != nullptr && scene_.phase->is_therapy() && found_s_)
    cued_trials_.push_back({record().onset_s, /*is_catch=*/true, now_.cued.finding, *found_s_});
  if (!trial_->kind->name.empty())
    events_.end_event(now_.time_s, events_.begin_event(now_.time_s, std::string(kGivenUpLabel)));
  if (scene_.phase != nullptr) end_phase();
  scene_.notice = nullptr;
  end_events(trial_events_);
  trial_.reset();
  reading_request_ = Command::kNone;
  estimate_time_left();
}

std::optional<Imagery> Engine::imagery() const {
  if (walk_) return imagery_for_class(walk_->wanted(now_.time_s));
  return scene_.phase == nullptr ? Imagery::kRest : scene_.phase->imagery;
}

void require_suitable_model(const Protocol& protocol, const Model* model) {
  if (!protocol.needs_model()) return;
  if (model == nullptr)
    fail("the protocol '{}' follows a decoder. Give one with {}.", protocol.name, setting("model"));
  for (const Phase* phase : protocol.phases()) {
    if (phase->is_control()) require_thresholds(*model);
    for (const std::string& name :
         {phase->is_choice() ? phase->wanted : "", phase->default_class, phase->decision}) {
      if (!name.empty() && !model->recipe.class_index(name)) {
        fail(
            "{}: it needs the class '{}', and the model's are {}. Give a model that was trained "
            "for this protocol.",
            phase->place, name, join(model->recipe.class_names()));
      }
    }
  }
}

}  // namespace ambula
