#include "ambula/loop/sample_loop.h"

#include <algorithm>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/overloaded.h"
#include "ambula/io/formats/brainvision.h"

namespace ambula {

SampleLoop::SampleLoop(SharedController& controller, const Model* model, const Protocol* protocol,
                       std::span<const Channel> channels, ReadingListener listener,
                       std::unique_ptr<CuedDecoding> cued)
    : controller_(controller),
      chain_(model, protocol, channels, std::move(cued)),
      listener_(std::move(listener)),
      rate_hz_(chain_.decoding() ? chain_.decoding()->stream().channels()[0].sampling_rate_hz
                                 : channels[0].sampling_rate_hz),
      is_live_(protocol != nullptr),
      follows_device_((model != nullptr && model->motion) || chain_.cued() != nullptr),
      has_short_walks_(model != nullptr && !model->motion) {}

void SampleLoop::push(const Block& block) {
  for (size_t s = 0; s < block.n_samples(); ++s) take_frame(block.frame(s));
}

void SampleLoop::take_frame(std::span<const float> frame) {
  apply_due_changes();
  if (follows_device_ && is_stage_moving_ != is_device_moving_)
    change(StageChange{is_device_moving_});
  for (; !switch_holds_.empty() && switch_holds_.front().first <= time_s();
       switch_holds_.pop_front())
    controller_.step(input::SwitchHeld{switch_holds_.front().second});

  ++n_samples_;
  const bool has_read = chain_.push(time_s(), frame, [&](const input::Sample& sample) {
    step(sample);
    listener_(*sample.reading);
  });
  // Between readings, only a protocol or a loss of control can ask for anything.
  if (!has_read && (is_live_ || !is_in_control_)) step(chain_.sample_between_readings(time_s()));
  if (std::exchange(is_rest_overdue_, false) && finds_rest_itself_) change(RestAnew{});
  pass_on_cues();
  if (auto news = chain_.take_news()) controller_.note("signal", *std::move(news));
}

void SampleLoop::step(input::Sample sample) {
  if (!is_in_control_) sample.demand.request = Command::kStop;
  sample.has_short_walks = has_short_walks_;
  const StepOutcome outcome = controller_.step(sample);
  is_device_moving_ = outcome.status.state != DeviceState::kStanding;
  is_rest_overdue_ |= outcome.is_rest_overdue;
  cue_ = outcome.cue;
}

void SampleLoop::pass_on_cues() {
  using enum CueChange;
  const bool is_new = cue_.n_cues != told_cue_.n_cues;
  std::optional<Sham>& sham = chain_.sham();
  if (told_cue_.is_open && (is_new || !cue_.is_open)) {
    const CueChange end = is_new || !cue_.was_catch ? kGivenUp
                          : *cue_.was_catch         ? kWasCatch
                                                    : kWasAttempt;
    if (sham && end != kGivenUp) {
      const CuedTrialRecord own = sham->end_trial(chain_.cued()->status());
      controller_.note(
          kOwnFindingNote,
          fmt::format("{:.3f} {}", own.decided_s, kFindingNames[static_cast<size_t>(own.finding)]));
    }
    change(end);
  }
  if (cue_.is_open && is_new) {
    if (sham) sham->begin_trial(cue_.place);
    change(kCue);
  }
  told_cue_ = cue_;
}

void SampleLoop::begin_segment(double onset_s) {
  apply_due_changes();
  const Reading no_window{.time_s = time_s()};
  step(chain_.sample_of(time_s(), no_window));
  // A file's segments may overlap, as cut-out trials do, and that is no repeat.
  if (auto& decoding = chain_.decoding())
    is_live_ ? decoding->resume(onset_s) : decoding->start_segment(onset_s);
  if (CuedDecoding* cued = chain_.cued()) cued->resume(onset_s);
  segment_onset_s_ = onset_s;
  segment_first_ = n_samples_;
}

void SampleLoop::start_afresh() {
  if (n_samples_ == segment_first_) return;
  controller_.add_event(std::string(kSegmentLabel));
  begin_segment(n_samples_ / rate_hz_);
}

void SampleLoop::change(const Change& change) {
  apply(change);
  if (is_live_) controller_.add_event(label_of(change));
}

void SampleLoop::apply(const Change& change) {
  if (const auto* stage = std::get_if<StageChange>(&change)) is_stage_moving_ = stage->is_moving;
  if (CuedDecoding* cued = chain_.cued()) return apply_change(change, *cued);
  Decoding& decoding = *chain_.decoding();
  std::visit(Overloaded{[&](ControlChange control) {
                          has_short_walks_ = control == ControlChange::kOnForShortWalks;
                          is_in_control_ = has_short_walks_ || control == ControlChange::kOn;
                          if (control == ControlChange::kOff)
                            step(chain_.sample_between_readings(time_s()));
                        },
                        [&](StageChange stage) { decoding.set_moving(stage.is_moving); },
                        [&](SpeedChange speed) { decoding.set_speed(speed.speed); },
                        [&](Thresholds thresholds) { decoding.set_thresholds(thresholds); },
                        [](CueChange) {}, [&](AdaptationOff) { decoding.stop_adapting(); },
                        [&](RestAnew) { decoding.find_rest_anew(); },
                        [&](const LeaveOut& leave_out) { decoding.leave_out(leave_out.channel); }},
             change);
}

void SampleLoop::repeat(RecordedChanges changes) {
  due_ = std::move(changes.due);
  is_in_control_ = finds_rest_itself_ = !changes.says_who_controls;
  follows_device_ &= std::ranges::none_of(
      due_, [](const DueChange& due) { return std::holds_alternative<StageChange>(due.change); });
}

void SampleLoop::apply_due_changes() {
  while (n_applied_ < due_.size() && due_[n_applied_].sample <= n_samples_) {
    try {
      apply(due_[n_applied_++].change);
    } catch (const InputError&) {
      // Another model than the run's may not use a channel that was left out, or may be unable to
      // do without it. It then still has its plausibility guard.
      continue;
    }
  }
}

void SampleLoop::hold_switch_at(double time_s, double lifetime_s) {
  switch_holds_.emplace_back(time_s, lifetime_s);
}

}  // namespace ambula
