#include "ambula/session/loop.h"

#include <cmath>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/recipe/spans.h"

namespace ambula {
namespace {

// Room for these is reserved at the start, so that push() does not allocate.
constexpr size_t kMaxImplausibilities = 100;
// A recorded change of the integrator's speed is ignored outside this range.
constexpr double kLeastRecordedSpeed = 0.01;
constexpr double kMostRecordedSpeed = 100;

// The recording may be replayed with another model than it was made with, so a refusal is ignored.
// A model that does not use the channel need not leave it out. One that cannot do without it still
// has its plausibility guard.
void try_to_leave_out(Decoding& decoding, const std::string& channel) {
  try {
    decoding.leave_out(channel);
  } catch (const InputError&) {
    return;
  }
}

}  // namespace

std::optional<std::string> describe_gain(double gain) {
  if (gain == 1) return {};
  return fmt::format(
      "The signal is about {:.1f} times as large as in calibration, and is scaled to fit. Check "
      "the amplifier's gain.",
      gain);
}

Loop::Loop(const Model& model, std::span<const Channel> input, Device& device,
           std::vector<IntentSpan> spans, DecisionListener listener)
    : decoding_(model, input),
      device_(armed_for_replay(device)),
      scorer_(std::move(spans)),
      start_threshold_(model.thresholds.value_or(Thresholds{}).start),
      listener_(std::move(listener)) {
  require_thresholds(model);
  summary_.implausibilities.reserve(kMaxImplausibilities);
}

void Loop::follow_switches(const RecordingInfo& recording) {
  for (const Event& event : recording.events) {
    const double speed = event.label.starts_with(kSpeedLabel)
                             ? parse_number(event.label.substr(kSpeedLabel.size())).value_or(0)
                             : 0;
    if (has_label(event, kNoAdaptationLabel)) decoding_.stop_adapting();
    if (event.label.starts_with(kLeftOutLabel)) {
      channels_to_leave_out_.emplace_back(std::llround(event.onset_s * recording.sampling_rate_hz),
                                          event.label.substr(kLeftOutLabel.size()));
    }
    if (speed >= kLeastRecordedSpeed && speed <= kMostRecordedSpeed)
      speeds_.emplace_back(std::llround(event.onset_s * recording.sampling_rate_hz), speed);
    if (has_label(event, kStageLabels[0]) || has_label(event, kStageLabels[1]))
      switches_.emplace_back(std::llround(event.onset_s * recording.sampling_rate_hz),
                             has_label(event, kStageLabels[1]));
  }
}

void Loop::push(const Block& block) {
  if (block.starts_segment) {
    act({stream().time_s()});
    scorer_.skip_to(block.segment_onset_s);
    dose_.skip_to(block.segment_onset_s);
    decoding_.start_segment(block.segment_onset_s);
  }
  double began_s = steady_s();
  for (size_t s = 0; s < block.n_samples(); ++s) {
    for (; n_switched_ < switches_.size() && switches_[n_switched_].first <= n_samples_;
         ++n_switched_)
      decoding_.set_moving(switches_[n_switched_].second);
    for (; n_speeds_set_ < speeds_.size() && speeds_[n_speeds_set_].first <= n_samples_;
         ++n_speeds_set_)
      decoding_.set_speed(speeds_[n_speeds_set_].second);
    for (; n_left_out_ < channels_to_leave_out_.size() &&
           channels_to_leave_out_[n_left_out_].first <= n_samples_;
         ++n_left_out_)
      try_to_leave_out(decoding_, channels_to_leave_out_[n_left_out_].second);
    if (switches_.empty()) decoding_.set_moving(device_.report().state != DeviceState::kStanding);
    ++n_samples_;
    decoding_.push(block.frame(s), [&](const Reading& reading) {
      act(reading);
      if (!reading.probabilities.empty())
        summary_.decision_ms.add(1000 * (busy_s_ + steady_s() - began_s));
      busy_s_ = 0;
      began_s = steady_s();
    });
  }
  busy_s_ += steady_s() - began_s;
}

void Loop::act(const Reading& reading) {
  const Command command = device_.step(
      reading.time_s, {.request = reading.request, .has_artefact = reading.has_artefact});
  const Decision decision{reading, command, device_.report().state, start_threshold_};
  scorer_.observe(reading.time_s, command, decision.device_state);
  dose_.observe(reading.time_s, command, decision.device_state, device_.device().position_m());
  summary_.n_artefacts += reading.has_artefact ? 1 : 0;
  const bool is_implausible = reading.doubt && reading.faults.any();
  std::vector<Implausibility>& noted = summary_.implausibilities;
  if (is_implausible && !was_implausible_ && noted.size() < noted.capacity())
    noted.push_back({reading.time_s, *reading.doubt, reading.is_in_motion});
  was_implausible_ = is_implausible;
  if (decision.is_news() && listener_) listener_(decision);
}

LoopSummary Loop::finish() {
  summary_.end_s = stream().time_s();
  summary_.gain = decoding_.gain();
  summary_.n_invalid_samples = decoding_.n_invalid_samples();
  device_.step(summary_.end_s, {.arming = Arming::kDisarm});
  scorer_.advance_to(summary_.end_s);
  summary_.control = scorer_.score();
  dose_.advance_to(summary_.end_s);
  summary_.dose = dose_.dose();
  return summary_;
}

}  // namespace ambula
