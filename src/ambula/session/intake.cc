#include "ambula/session/intake.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/net/connection.h"
#include "ambula/session/run_outlets.h"
#include "ambula/session/therapy_log.h"
#include "ambula/source/lsl_source.h"

namespace ambula {
namespace {

constexpr double kPullTimeoutS = 0.02;
// A request to arm stays valid for `max_silence_s` plus this, so that it survives the pause between
// two bursts of samples.
constexpr double kRequestMarginS = 1;

const Model* model_of(const PreparedRun& plan) { return plan.model ? &*plan.model : nullptr; }

std::optional<double> window_s_of(const PreparedRun& plan) {
  if (plan.therapy) return kTherapyWindowS;
  return plan.model ? std::optional(plan.model->recipe.window.length_s) : std::nullopt;
}

// The model is stored after every trial, so a crash loses nothing that was learned.
std::unique_ptr<CuedDecoding> cued_decoding_of(const PreparedRun& plan) {
  if (!plan.therapy) return {};
  const auto keep = [path = plan.files.extra(kLastTherapyModel)](const TherapyModel& model) {
    write_file(path, serialise(model));
  };
  return std::make_unique<CuedDecoding>(
      *plan.therapy, plan.source->info().channels,
      CuedOptions{keep, plan.guard.is_real_time, plan.therapy_decoder});
}

// A sham ends where its partner's run was cut off. The next cue is at least a rest away.
bool has_outrun_partner(const PreparedRun& plan, const Scene& scene) {
  return plan.yoke && scene.n_trials_done >= plan.yoke->trials.size() &&
         scene.n_trials_done < scene.n_trials;
}

}  // namespace

ControllerOptions controller_options(const PreparedRun& plan) {
  return {.safety = plan.guard,
          .arming = {.arms_at_start = plan.arms_at_start,
                     .has_operator = plan.has_operator,
                     .moves_nobody = plan.moves_nobody,
                     .refusal = plan.arming_refusal,
                     .window_s = window_s_of(plan),
                     .request_lifetime_s = kRequestMarginS + plan.guard.max_silence_s,
                     .awaits_source = plan.awaits_source},
          .protocol = {.protocol = &plan.protocol,
                       .model = model_of(plan),
                       .seed = plan.yoke ? plan.yoke->seed : plan.seed,
                       .n_trials_done = plan.n_trials_done,
                       .countdown_s = plan.countdown_s,
                       .has_operator = plan.has_operator,
                       .has_short_walks = has_short_walks(plan),
                       .has_device = plan.has_device,
                       .last_step = plan.last_step}};
}

Intake::Intake(PreparedRun& plan, Recorder& recorder, SharedController& controller)
    : plan_(plan),
      recorder_(recorder),
      controller_(controller),
      rate_hz_(plan.source->info().sampling_rate_hz),
      marker_switch_(plan.enabling_switch, rate_hz_, plan.guard.max_silence_s),
      loop_(
          controller, model_of(plan), &plan.protocol, plan.source->info().channels,
          [this](const Reading& reading) {
            readings_.add(reading);
            if (plan_.broadcast && !reading.probabilities.empty())
              plan_.broadcast->publish(reading.probabilities);
          },
          cued_decoding_of(plan)) {
  if (!plan.model && !plan.therapy) return;
  if (plan.yoke) loop_.show_instead(plan.yoke->trials);
  controller.add_event(plan.model ? label_of(*plan.model) : std::string(kTherapyLabel));
  if (plan.model && !plan.model->recipe.control.adapts) loop_.change(AdaptationOff{});
  for (const std::string& channel : plan.left_out_channels) leave_out(channel);
  if (!plan.model) return;
  Tuning tuning = tuning_of(*plan.model);
  tuning.speed = plan.first_speed;
  if (plan.is_tuned || tuning.speed != 1) serve(tuning);
}

bool Intake::take_turn() {
  try {
    if (try_turn()) return true;
  } catch (const std::exception& error) {
    controller_.step(input::Alarm{Fault::kLoopFailed, error.what()});
  } catch (...) {
    controller_.step(input::Alarm{Fault::kLoopFailed});  // A lab's own code may throw anything.
  }
  requests_.close();
  return false;
}

bool Intake::try_turn() {
  const auto behaviour =
      controller_.inspect([&](const Controller& run) -> std::optional<Behaviour> {
        if (run.status().arming == ArmingState::kEnded || run.engine().is_over()) return {};
        if (has_outrun_partner(plan_, run.engine().scene())) return {};
        const DeviceState state = run.status().state;
        return Behaviour{
            .imagery = run.engine().imagery(),
            .is_walking = state == DeviceState::kWalking || state == DeviceState::kStepping,
            .is_arm_moved = state == DeviceState::kAssisting};
      });
  if (!behaviour || loop_.n_samples() / rate_hz_ >= plan_.duration_s) return false;
  bool had_to_wait = false;
  const std::optional<Pull> result = pull(*behaviour, had_to_wait);
  if (!result || result == Pull::kEnded) return false;
  result == Pull::kSamples ? take_in(had_to_wait) : serve_requests();
  return true;
}

// Returns nullopt if the source has failed for good.
std::optional<Pull> Intake::pull(const Behaviour& behaviour, bool& had_to_wait) {
  Source& source = *plan_.source;
  try {
    source.follow(behaviour);
    const Pull result = source.pull(arrival_, 0);
    had_to_wait = result == Pull::kNothing;
    return had_to_wait ? source.pull(arrival_, kPullTimeoutS) : result;
  } catch (const LinkLost& error) {
    if (plan_.awaits_source) {
      controller_.step(input::SourceAway{error.what()});
      loop_.forget_switch_holds();
      return Pull::kNothing;
    }
    controller_.step(input::Alarm{Fault::kSourceLost, error.what()});
  } catch (const std::exception& error) {
    const std::string detail = fmt::format("reading it failed: {}", error.what());
    controller_.step(input::Alarm{Fault::kSourceLost, detail});
  }
  return {};
}

void Intake::take_in(bool had_to_wait) {
  readings_.begin_block();
  Block& block = arrival_.block;
  const double n_left = std::ceil(plan_.duration_s * rate_hz_) - loop_.n_samples();
  if (n_left < block.n_samples())
    block.samples.resize(static_cast<size_t>(std::max(n_left, 1.0)) * block.n_channels);
  begin_block(had_to_wait);
  serve_requests();
  if (!controller_.status().is_armed) step(input::TurnToArm{});
  recorder_.add_samples(block.samples);
  take_markers();
  loop_.push(block);
  controller_.step(input::BlockEnds{});
  readings_.end_block();
  if (!plan_.guard.is_real_time) recorder_.wait_for_room();
}

void Intake::begin_block(bool had_to_wait) {
  if (plan_.broadcast) plan_.broadcast->begin_block(arrival_.number);
  totals_.n_lost_samples += arrival_.n_lost;
  const double gap_s = arrival_.n_lost / rate_hz_;
  const bool is_harmless = gap_s <= plan_.tolerated_gap_s;
  if (gap_s > 0 && is_harmless) {
    ++totals_.n_tolerated_gaps;
    controller_.step(input::HarmlessGap{gap_s});
    controller_.note("gap", fmt::format("about {} samples", arrival_.n_lost));
  }
  const double end_s = (loop_.n_samples() + arrival_.block.n_samples()) / rate_hz_;
  if (RunOutlets* outlets = run_outlets()) outlets->begin_block(end_s, arrival_.age_s);
  const bool is_back =
      step(input::BlockBegins{end_s, had_to_wait, arrival_.age_s}).status.needs_fresh_evidence;
  if (!is_harmless)
    controller_.step(input::Alarm{Fault::kLostSamples, fmt::format("about {}", arrival_.n_lost)});
  if (is_back || gap_s > 0) loop_.start_afresh();
  if (is_back) loop_.forget_samples();
  if (arrival_.clock_offset_s != 0 && !has_noted_clock_) {
    has_noted_clock_ = true;
    controller_.note("signal", std::string(kOtherClockNotice));
  }
}

void Intake::take_markers() {
  move_switch(marker_switch_.take(arrival_, loop_.time_s()));
  for (const Event& marker : arrival_.markers) {
    if (marker.label == kMarkersLostLabel)
      controller_.note("signal", "The marker stream has gone. Start it again on its computer.");
    if (marker.label == kMarkersBackLabel) controller_.note("reconnected", "the marker stream");
    if (!steers_replay(marker))
      recorder_.add_event({loop_.time_s() + marker.onset_s, marker.duration_s, marker.label});
  }
}

void Intake::move_switch(const SwitchMoves& moves) {
  if (moves.releases) {
    loop_.forget_switch_holds();
    controller_.step(input::SwitchHeld{0});
  }
  for (const SwitchMoves::Hold& hold : moves.holds)
    loop_.hold_switch_at(hold.time_s, hold.lifetime_s);
  if (moves.news) controller_.note("signal", *moves.news);
}

StepOutcome Intake::step(const Input& input) {
  StepOutcome outcome = controller_.step(input);
  if (outcome.status.needs_fresh_evidence && (plan_.model || plan_.therapy)) {
    // The cap may have been moved, or the eyes closed, while nobody was in control.
    loop_.change(RestAnew{});
    loop_.start_afresh();
  }
  return outcome;
}

RequestQueue::Ticket Intake::ask(RunChange change) {
  using enum OperatorRequest;
  const auto* request = std::get_if<OperatorRequest>(&change);
  const bool is_at_once = request != nullptr && (*request == kArm || *request == kWalk ||
                                                 *request == kStand || *request == kMarkUnwanted);
  if (!is_at_once) return requests_.push(std::move(change));
  return RequestQueue::answered(controller_.step(*request).answer);
}

void Intake::serve_requests() {
  requests_.serve_all([this](const RunChange& change) {
    return std::visit([this](const auto& request) { return serve(request); }, change);
  });
}

Answer Intake::serve(OperatorRequest request) { return step(request).answer; }

Answer Intake::serve(const Tuning& tuning) {
  const double speed =
      controller_.inspect([](const Controller& run) { return run.progress().tuning.speed; });
  if (tuning.speed != speed) loop_.change(SpeedChange{tuning.speed});
  loop_.change(tuning.thresholds);
  return step(tuning).answer;
}

// Only this thread arms, so the device cannot be armed between the check and the change.
Answer Intake::serve(const LeaveOut& request) {
  try {
    if (const SafetyStatus status = controller_.status(); status.is_armed || !status.is_still)
      fail("A channel can be left out only while the device stands disarmed.");
    leave_out(request.channel);
    return {};
  } catch (const InputError& error) {
    controller_.note("refused", error.what());
    return {error.what()};
  }
}

void Intake::leave_out(const std::string& channel) {
  loop_.change(LeaveOut{channel});
  controller_.note("left_out", channel);
  controller_.step(input::ChannelsLeftOut{plan_.therapy ? &loop_.cued()->left_out()
                                                        : &loop_.decoding()->left_out()});
  loop_.start_afresh();
}

void Intake::finish_learning() {
  try {
    if (plan_.therapy) loop_.cued()->model();
  } catch (const std::exception& error) {
    controller_.step(input::Alarm{Fault::kRecorderFailed, error.what()});
  }
}

RunTotals Intake::totals() const {
  RunTotals totals = totals_;
  totals.loop = readings_.summary(loop_.decoding());
  totals.loop.end_s = loop_.n_samples() / rate_hz_;
  totals.latency_ms = readings_.latency_ms();
  totals.n_samples = loop_.n_samples();
  totals.is_complete =
      controller_.inspect([](const Controller& run) { return run.engine().is_over(); });
  return totals;
}

}  // namespace ambula
