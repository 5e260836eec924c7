#include "ambula/loop/protocol_driver.h"

#include <fmt/core.h>

#include <algorithm>

#include "ambula/core/text.h"
#include "ambula/protocol/contingency.h"

namespace ambula {
namespace {

constexpr double kLongestWaitForCueS = 45;

std::string describe(const Scene& scene) {
  const std::string& text = (scene.notice != nullptr ? *scene.notice : scene.phase->look).text;
  const std::string trial = scene.n_trials_done < scene.n_trials
                                ? fmt::format("{}/{} ", scene.n_trials_done + 1, scene.n_trials)
                                : "";
  return trial + (scene.phase != nullptr ? scene.phase->name : "notice") +
         (text.empty() ? "" : ": " + text);
}

}  // namespace

ProtocolDriver::ProtocolDriver(const ProtocolOptions& options, RunProgress& progress,
                               StepResult& result)
    : options_(options),
      progress_(progress),
      result_(result),
      recipe_(options.model != nullptr ? options.model->recipe : Recipe()),
      has_choices_(std::ranges::any_of(options.protocol->phases(), &Phase::is_choice)),
      engine_(*options.protocol, options.model != nullptr ? &recipe_ : nullptr, options.seed,
              *this) {
  engine_.skip_trials(options.n_trials_done);
  engine_.note_sent(options.last_step);
  progress_.scene = engine_.scene();
  progress_.tuning = options.model != nullptr ? tuning_of(*options.model) : tuning_of(Model());
}

size_t ProtocolDriver::begin_event(double time_s, const std::string& label) {
  result_.records.push_back(
      {.kind = Record::Kind::kSpanBegins, .time_s = time_s, .detail = label, .span = n_spans_});
  return n_spans_++;
}

void ProtocolDriver::end_event(double time_s, size_t event) {
  result_.records.push_back({.kind = Record::Kind::kSpanEnds, .time_s = time_s, .span = event});
}

void ProtocolDriver::advance(const Now& now, const input::Sample& sample,
                             const SafetyStatus& status, Demand& demand, Decision& decision) {
  progress_.is_waiting = status.holds_protocol || demand.faults.any();
  if (progress_.is_waiting || progress_.is_paused) hold();
  const bool is_held =
      progress_.is_waiting || progress_.is_paused || is_counting_down(sample.time_s);
  if (sample.reading != nullptr && !is_held) engine_.read(*sample.reading);
  if (sample.reading != nullptr) show(decision);
  if (is_held) {
    demand.request = Command::kStop;
    return;
  }
  const bool was_over = engine_.is_over();
  demand.request = engine_.step({sample.time_s, status.state, status.is_still, status.position_m,
                                 n_marks_, options_.has_operator, sample.is_emg_active, now.clock_s,
                                 options_.has_device, now.device.barred_step, sample.cued});
  follow_cues();
  const Scene& scene = engine_.scene();
  if (scene.phase != nullptr) demand.arguments = scene.phase->arguments;
  if ((scene.phase != nullptr || scene.notice != nullptr) && scene.serial != progress_.scene.serial)
    result_.note("phase", describe(scene));
  if (scene.serial != progress_.scene.serial) scene_began_s_ = sample.time_s;
  if (is_cue_overdue(sample.time_s)) demand.faults |= Fault::kSignalChanged;
  if (scene.n_trials_done != progress_.scene.n_trials_done)
    result_.note(kTrialsDoneNote, std::to_string(scene.n_trials_done));
  if (engine_.is_over() && !was_over) result_.note(kCompleteNote);
  progress_.scene = scene;
}

bool ProtocolDriver::is_cue_overdue(double time_s) {
  const Phase* phase = engine_.scene().phase;
  if (phase == nullptr || !phase->awaits_recovery ||
      time_s - scene_began_s_ < phase->duration_s[1] + kLongestWaitForCueS)
    return false;
  result_.note("signal",
               "No cue can be given, since the signal does not come to rest. Check the electrodes, "
               "and ask the person to keep still and loose.");
  return true;
}

void ProtocolDriver::follow_cues() {
  CueState& cue = result_.cue;
  const Phase* phase = engine_.scene().phase;
  const bool is_open = phase != nullptr && phase->is_therapy();
  if (is_open && !cue.is_open) cue = {cue.n_cues + 1, engine_.scene().n_trials_done};
  cue.is_open = is_open;
  if (n_cued_trials_ == engine_.cued_trials().size()) return;
  const CuedTrialRecord& trial = engine_.cued_trials()[n_cued_trials_++];
  const std::string_view finding = kFindingNames[static_cast<size_t>(trial.finding)];
  cue.was_catch = trial.is_catch;
  result_.note(kCuedTrialNote, fmt::format("{:.3f} {:.3f} {} {}", trial.onset_s, trial.decided_s,
                                           trial.is_catch ? "catch" : "attempt", finding));
  result_.records.push_back({Record::Kind::kEvent, result_.time_s, "finding", finding});
  progress_.therapy = count_trials(engine_.cued_trials());
}

bool ProtocolDriver::is_counting_down(double time_s) {
  if (!goes_on_s_) goes_on_s_ = time_s + options_.countdown_s;
  progress_.countdown_s = std::max(*goes_on_s_ - time_s, 0.0);
  return progress_.countdown_s > 0;
}

// In a protocol of choices, the person sees each trial's own evidence, and not the evidence that
// would start a walk.
void ProtocolDriver::show(Decision& decision) const {
  const Phase* phase = engine_.scene().phase;
  if (phase != nullptr && phase->is_therapy()) decision.threshold = 1;
  if (!has_choices_ || (phase != nullptr && phase->is_control())) return;
  decision.reading.evidence = 0;
  decision.threshold = NAN;
  if (phase == nullptr || !phase->is_choice()) return;
  // The class that is asked for has the bar that counts, unless it wins by waiting.
  const bool is_first =
      recipe_.class_index(phase->wanted) == 0U && phase->wanted != phase->default_class;
  decision.reading.evidence = engine_.scene().bars[is_first ? 0 : 1];
  decision.threshold = progress_.tuning.class_thresholds[is_first ? 0 : 1];
}

void ProtocolDriver::follow(const SafetyStatus& status) {
  engine_.note_sent(status.command);
  if (is_movement(status.command) && n_cued_trials_ > 0) {
    const TrialCounts counts = count_trials(engine_.cued_trials());
    if (counts.n_helped > progress_.therapy.n_helped)
      result_.mark("helped", to_string(status.command));
    progress_.therapy = counts;
  }
  if (!status.holds_protocol) return;
  progress_.is_waiting = true;
  hold();
}

void ProtocolDriver::hold() {
  engine_.hold();
  follow_cues();
  goes_on_s_.reset();
  progress_.countdown_s = 0;
  progress_.scene = engine_.scene();
}

bool ProtocolDriver::follows_decoder() const {
  return engine_.scene().phase != nullptr && engine_.scene().phase->is_control();
}

bool ProtocolDriver::has_short_walks() const {
  const Phase* phase = engine_.scene().phase;
  return options_.has_short_walks && phase != nullptr && phase->is_free_control();
}

void ProtocolDriver::serve(OperatorRequest request, const SafetyStatus& status) {
  using enum OperatorRequest;
  if (request == kMark) {
    ++n_marks_;
    return result_.note("mark");
  }
  if (request == kPause || request == kResume) {
    progress_.is_paused = request == kPause;
    if (progress_.is_paused) hold();
    return result_.note(progress_.is_paused ? "paused" : "resumed");
  }
  if (request == kWalk && (!status.is_armed || !status.is_still))
    return result_.refuse("The device can be walked only while it stands armed.");
  if (request == kGoOn ? !engine_.go_on() : !engine_.set_operator_walk(request == kWalk))
    return result_.refuse("This part of the run is not the operator's.");
  result_.note("operator", request == kGoOn ? "go on" : request == kWalk ? "walk" : "stand");
}

void ProtocolDriver::tune(const Tuning& tuning) {
  recipe_.control.integrator = options_.model->recipe.control.integrator.faster(tuning.speed);
  recipe_.control.class_thresholds[lower_case(recipe_.classes.front().name)] =
      tuning.class_thresholds[0];
  recipe_.control.class_thresholds[lower_case(recipe_.classes.back().name)] =
      tuning.class_thresholds[1];
  progress_.tuning = tuning;
  result_.note("tuned", describe(tuning));
}

}  // namespace ambula
