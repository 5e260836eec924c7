#include "ambula/session/pipeline.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/net/connection.h"
#include "ambula/recipe/spans.h"
#include "ambula/session/decision_table.h"
#include "ambula/session/resume.h"

namespace ambula {
namespace {

constexpr double kPullTimeoutS = 0.02;
// A request to arm stays valid for `max_silence_s` plus this, so that it survives the pause between
// two bursts of samples.
constexpr double kRequestMarginS = 1;

// Whether a marker is one that a replay obeys. A source that plays an earlier run brings that run's
// markers, which do not hold for this run and must not be recorded.
bool steers_replay(const Event& marker) {
  return is_segment_label(marker.label) || marker.label.starts_with(kSpeedLabel) ||
         marker.label.starts_with(kLeftOutLabel) || has_label(marker, kNoAdaptationLabel) ||
         has_label(marker, kStageLabels[0]) || has_label(marker, kStageLabels[1]);
}

std::string describe(const Scene& scene) {
  const Phase& phase = *scene.phase;
  const std::string trial = scene.n_trials_done < scene.n_trials
                                ? fmt::format("{}/{} ", scene.n_trials_done + 1, scene.n_trials)
                                : "";
  return trial + phase.name + (phase.look.text.empty() ? "" : ": " + phase.look.text);
}

ArmingPolicy arming_policy(const PreparedRun& plan) {
  return {.arms_at_start = plan.arms_at_start,
          .has_operator = plan.has_operator,
          .moves_nobody = plan.moves_nobody,
          .refusal = plan.arming_refusal,
          .window_s = plan.model ? std::optional(plan.model->recipe.window.length_s) : std::nullopt,
          .request_lifetime_s = kRequestMarginS + plan.guard.max_silence_s,
          .awaits_source = plan.awaits_source};
}

// Only windows of the model for standing count towards arming, since that model starts the device.
SignalReport report_of(const Reading& reading, double signal_s, std::string_view cause) {
  return {.signal_s = signal_s,
          .faults = reading.faults,
          .has_window = !reading.probabilities.empty() && !reading.is_in_motion,
          .is_implausible = reading.is_implausible,
          .channel = cause};
}

}  // namespace

Pipeline::Pipeline(PreparedRun& plan, Recorder& recorder, Guard& guard)
    : plan_(plan),
      recorder_(recorder),
      guard_(guard),
      rate_hz_(plan.source->info().sampling_rate_hz),
      recipe_(plan.model ? plan.model->recipe : Recipe()),
      has_choices_(std::ranges::any_of(plan.protocol.phases(), &Phase::is_choice)),
      engine_(plan.protocol, plan.model ? &recipe_ : nullptr, plan.seed, recorder) {
  guard.set_policy(arming_policy(plan));
  engine_.skip_trials(plan.n_trials_done);
  progress_.scene = engine_.scene();
  progress_.tuning = plan.model ? tuning_of(*plan.model) : tuning_of(Model());
  published_ = progress_;
  const std::vector<Channel>& channels = plan.source->info().channels;
  if (plan.model) decoding_.emplace(*plan.model, channels);
  if (!plan.model && plan.protocol.needs_eeg &&
      std::ranges::count(channels, ChannelKind::kEeg, &Channel::kind) > 0)
    cap_watch_.emplace(channels);
  if (cap_watch_ && ElectrodeWatch::suits(channels)) electrode_watch_.emplace(channels);
  if (plan.protocol.emg_channel.empty()) return;
  emg_channel_ = find_channels(channels, {&plan.protocol.emg_channel, 1})[0];
  emg_watch_.emplace(channels[emg_channel_]);
}

void Pipeline::run(const std::atomic<bool>& should_end) {
  try {
    for (const std::string& channel : plan_.left_out_channels) stand_in_for(channel);
    while (!should_end && !engine_.is_over() && time_s() < plan_.duration_s) {
      if (!take_block()) break;
    }
  } catch (const std::exception& error) {
    guard_.raise(Fault::kLoopFailed, error.what());
  } catch (...) {
    guard_.raise(Fault::kLoopFailed);  // A lab's own code may throw anything.
  }
  totals_.is_complete = engine_.is_over();
  if (totals_.is_complete) guard_.note(kCompleteNote, "");
  totals_.loop.end_s = time_s();
  if (decoding_) totals_.loop.n_invalid_samples = decoding_->n_invalid_samples();
  engine_.hold();
  publish();
}

// Returns false when the source has ended or failed.
bool Pipeline::take_block() {
  Source& source = *plan_.source;
  const Behaviour behaviour{engine_.imagery(), status_.state == DeviceState::kWalking ||
                                                   status_.state == DeviceState::kStepping};
  Pull result = Pull::kEnded;
  bool had_to_wait = false;
  try {
    source.follow(behaviour);
    result = source.pull(arrival_, 0);
    had_to_wait = result == Pull::kNothing;
    if (had_to_wait) result = source.pull(arrival_, kPullTimeoutS);
  } catch (const LinkLost& error) {
    if (plan_.awaits_source) {
      await_source(error.what());
      return true;
    }
    guard_.raise(Fault::kSourceLost, error.what());
    return false;
  } catch (const std::exception& error) {
    guard_.raise(Fault::kSourceLost, fmt::format("reading it failed: {}", error.what()));
    return false;
  }
  if (result == Pull::kSamples) take_in(had_to_wait);
  return result != Pull::kEnded;
}

void Pipeline::await_source(const std::string& cause) {
  status_ = guard_.lose_source(cause);
  engine_.note_sent(status_.command);
  if (progress_.is_source_away) guard_.note("refused", "The amplifier: " + cause + ".");
  engine_.hold();
  switch_markers_.clear();
  progress_.is_source_away = progress_.is_waiting = true;
  progress_.has_window = false;
  progress_.countdown_s = 0;
  goes_on_s_.reset();
  publish();
}

void Pipeline::meet_gap(bool is_tolerated) {
  const std::string detail = fmt::format("about {}", arrival_.n_lost);
  if (is_tolerated) {
    ++totals_.n_tolerated_gaps;
    guard_.note("gap", detail + " samples");
  } else {
    guard_.report_signal({.signal_s = time_s(), .faults = Fault::kLostSamples});
    status_ = guard_.raise(Fault::kLostSamples, detail);
  }
  begin_segment();
}

void Pipeline::take_in(bool had_to_wait) {
  arrived_s_ = busy_since_s_ = steady_s();
  Block& block = arrival_.block;
  const double n_left = std::ceil(plan_.duration_s * rate_hz_) - totals_.n_samples;
  if (n_left < block.n_samples())
    block.samples.resize(static_cast<size_t>(std::max(n_left, 1.0)) * block.n_channels);
  if (plan_.broadcast) plan_.broadcast->begin_block(arrival_.number);
  totals_.n_lost_samples += arrival_.n_lost;
  const double gap_s = arrival_.n_lost / rate_hz_;
  const bool is_tolerated = gap_s <= plan_.tolerated_gap_s;
  if (gap_s > 0 && is_tolerated) guard_.allow_gap(gap_s);
  status_ =
      guard_.begin_block(time_s() + block.n_samples() / rate_hz_, had_to_wait, arrival_.age_s);
  if (std::exchange(progress_.is_source_away, false)) {
    guard_.note("reconnected", "the amplifier");
    begin_segment();
  }
  if (gap_s > 0) meet_gap(is_tolerated);
  if (arrival_.clock_offset_s != 0 && !std::exchange(has_noted_clock_, true))
    guard_.note("signal", std::string(kOtherClockNotice));
  serve_operator();
  recorder_.add_samples(block.samples);
  for (const Event& marker : arrival_.markers) {
    if (const auto hold_s = plan_.enabling_switch.read(marker))
      switch_markers_.emplace_back(time_s() + marker.onset_s, *hold_s);
    if (!steers_replay(marker))
      recorder_.add_event({time_s() + marker.onset_s, marker.duration_s, marker.label});
  }

  for (size_t s = 0; s < block.n_samples(); ++s) take_frame(block.frame(s));
  status_ = guard_.step(time_s(), {});
  guard_.end_block();
  record_commands(status_.n_commands);
  recorder_.add_decisions(rows_);
  rows_.clear();
  publish();
  busy_s_ += steady_s() - busy_since_s_;
  if (!plan_.guard.is_real_time) recorder_.wait_for_room();
}

// Discards the decoder's evidence, if there is a decoder.
void Pipeline::start_afresh() {
  if (decoding_) begin_segment();
}

// Restarts filters and evidence. The marker makes a replay or a training do so at the same sample.
void Pipeline::begin_segment() {
  if (totals_.n_samples == 0) return;
  recorder_.add_event({time_s(), 0, std::string(kSegmentLabel)});
  if (!decoding_) return;
  decoding_->start_segment(time_s());
  progress_.has_window = false;
  guard_.report_signal({.signal_s = time_s()});
}

void Pipeline::take_frame(std::span<const float> frame) {
  const bool is_moving = status_.state != DeviceState::kStanding;
  const bool is_first_of_two = totals_.n_samples == 0 && plan_.model && plan_.model->motion;
  if (decoding_ && (decoding_->set_moving(is_moving) || is_first_of_two))
    recorder_.add_event({time_s(), 0, std::string(kStageLabels[is_moving ? 1 : 0])});
  for (; !switch_markers_.empty() && switch_markers_.front().first <= time_s();
       switch_markers_.pop_front()) {
    status_ = guard_.hold_switch(switch_markers_.front().second);
    engine_.note_sent(status_.command);
  }
  ++totals_.n_samples;
  if (emg_watch_) emg_watch_->push(frame[emg_channel_]);
  bool has_acted = false;
  if (decoding_) {
    decoding_->push(frame, [&](const Reading& reading) {
      act(&reading);
      has_acted = true;
    });
  }
  if (const auto news = electrode_watch_ ? electrode_watch_->push(frame) : std::nullopt) {
    guard_.note("signal", *news);
    progress_.signal_trouble = electrode_watch_->troubles();
  }
  const FaultSet faults = cap_watch_ ? cap_watch_->push(frame) : FaultSet();
  if (faults.any()) {
    const Reading reading{.time_s = time_s(), .faults = faults};
    act(&reading);
  } else if (!has_acted) {
    act(nullptr);
  }
}

// Updates what the operator is shown about the signal. Returns the cause of the reading's fault or
// doubt, as far as it is known.
std::string_view Pipeline::note_signal(const Reading& reading) {
  if (decoding_ && decoding_->gain() != totals_.loop.gain) {
    totals_.loop.gain = decoding_->gain();
    guard_.note("signal", describe_gain(totals_.loop.gain).value_or(""));
  }
  if (std::exchange(doubt_, reading.doubt) != reading.doubt)
    progress_.signal_trouble = reading.doubt ? decoding_->describe(reading) : "";
  if (!reading.channel.empty()) {
    progress_.failed_channel = reading.channel;
  } else if (status_.is_armed || reading.faults.any()) {
    progress_.failed_channel.clear();
  }
  return reading.doubt ? progress_.signal_trouble : reading.channel;
}

// Each wait or pause is followed by a countdown, during which the protocol is still held.
bool Pipeline::is_counting_down() {
  if (progress_.is_waiting || progress_.is_paused) {
    goes_on_s_.reset();
  } else if (!goes_on_s_) {
    goes_on_s_ = time_s() + plan_.countdown_s;
  }
  progress_.countdown_s = std::max(goes_on_s_.value_or(0) - time_s(), 0.0);
  return progress_.countdown_s > 0;
}

void Pipeline::act(const Reading* reading) {
  Demand demand;
  const std::string_view cause = reading == nullptr ? "" : note_signal(*reading);
  if (reading != nullptr) {
    demand.faults = reading->faults;
    guard_.report_signal(report_of(*reading, time_s(), cause));
    progress_.has_window = !reading->probabilities.empty();
    progress_.has_artefact = reading->has_artefact;
    progress_.move_probability = reading->move_probability;
    progress_.evidence = reading->evidence;
  }
  // Until a window has been decoded, the signal is not known to be free of artefacts.
  demand.has_artefact = progress_.has_artefact || (decoding_ && !progress_.has_window);

  progress_.is_waiting = status_.holds_protocol || demand.faults.any();
  std::optional<Decision> decision;
  if (is_counting_down() || progress_.is_waiting || progress_.is_paused) {
    engine_.hold();
    demand.request = status_.is_still ? Command::kNone : Command::kStop;
  } else {
    const size_t serial = engine_.scene().serial;
    if (reading != nullptr) {
      engine_.read(*reading);
      decision = as_shown(*reading);
    }
    demand.request =
        engine_.step({time_s(), status_.state, status_.is_still, status_.position_m, n_marks_,
                      plan_.has_operator, emg_watch_ && emg_watch_->is_active()});
    if (const Phase* phase = engine_.scene().phase) demand.arguments = phase->arguments;
    if (engine_.scene().serial != serial && engine_.scene().phase != nullptr)
      recorder_.add_note({time_s(), "phase", describe(engine_.scene())});
  }
  if (reading == nullptr && demand.request == Command::kNone) return;

  status_ = guard_.step(time_s(), demand, cause);
  engine_.note_sent(status_.command);
  if (reading == nullptr) return;
  if (progress_.has_window) {
    const double now_s = steady_s();
    totals_.latency_ms.add(1000 * (now_s - arrived_s_));
    totals_.loop.decision_ms.add(
        1000 * (std::exchange(busy_s_, 0) + now_s - std::exchange(busy_since_s_, now_s)));
    totals_.loop.n_artefacts += reading->has_artefact ? 1 : 0;
    if (plan_.broadcast) plan_.broadcast->publish(reading->probabilities);
  } else {
    busy_s_ = 0;
  }
  if (!decision) decision = as_shown(*reading);
  decision->command = status_.command;
  decision->device_state = status_.state;
  // This decision's own command is in its own row.
  const bool is_counted =
      status_.command != Command::kNone && status_.n_commands > n_commands_recorded_;
  record_commands(status_.n_commands - (is_counted ? 1 : 0));
  n_commands_recorded_ = status_.n_commands;
  if (decoding_ && decision->is_news())
    append_decision(*decision, plan_.model->recipe.classes.size(), rows_);
}

// In a protocol of choices, the person sees each trial's own evidence, and not the evidence that
// would start a walk.
Decision Pipeline::as_shown(const Reading& reading) const {
  Decision decision{.reading = reading, .threshold = progress_.tuning.thresholds.start};
  const Phase* phase = engine_.scene().phase;
  if (!has_choices_ || (phase != nullptr && phase->is_control())) return decision;
  decision.reading.evidence = 0;
  decision.threshold = NAN;
  if (phase == nullptr || !phase->is_choice()) return decision;
  // The class that is asked for has the bar that counts, unless it wins by waiting.
  const bool is_first =
      recipe_.class_index(phase->wanted) == 0U && phase->wanted != phase->default_class;
  decision.reading.evidence = engine_.scene().bars[is_first ? 0 : 1];
  decision.threshold = progress_.tuning.class_thresholds[is_first ? 0 : 1];
  return decision;
}

// Gives a row to each command that was sent between two decisions, up to number `n_commands`.
void Pipeline::record_commands(size_t n_commands) {
  if (!decoding_ || n_commands <= n_commands_recorded_) return;
  for (const Motion& motion : guard_.commands(n_commands_recorded_)) {
    if (n_commands_recorded_ == n_commands) break;
    ++n_commands_recorded_;
    append_decision({{.time_s = motion.time_s, .evidence = has_choices_ ? 0 : progress_.evidence},
                     motion.command,
                     motion.state},
                    plan_.model->recipe.classes.size(), rows_);
  }
}

void Pipeline::publish() {
  progress_.time_s = time_s();
  progress_.clock_s = arrived_s_;
  if (engine_.scene().n_trials_done != progress_.scene.n_trials_done)
    guard_.note(kTrialsDoneNote, std::to_string(engine_.scene().n_trials_done));
  progress_.scene = engine_.scene();
  const std::scoped_lock lock(mutex_);
  published_ = progress_;
  for (const TrialRecord& trial : std::span(engine_.trials()).subspan(published_trials_.size()))
    published_trials_.push_back(trial);
}

RunProgress Pipeline::progress() const {
  const std::scoped_lock lock(mutex_);
  return published_;
}

std::vector<TrialRecord> Pipeline::trials() const {
  const std::scoped_lock lock(mutex_);
  return published_trials_;
}

}  // namespace ambula
