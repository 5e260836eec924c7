#include "ambula/therapy/cued_decoding.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_process.h"

namespace ambula {
namespace {

constexpr double kLeastRateHz = 110;
// Hum at 50 Hz would leak into the band of the muscles, and hide them. That at 60 Hz is far enough.
constexpr double kNotchHz = 50;
constexpr double kMostRateHz = 512;  // A faster signal is resampled to half of this.
constexpr size_t kRestWindows = 5;   // They span the two seconds before a cue.
constexpr size_t kLeastReferenceWindows = 5;
// The rhythms recover within a few seconds. A signal that stays restless for this long has shifted,
// as when the eyes have opened or an electrode has settled, and is the new rest.
constexpr double kLongestRecoveryS = 8;
const SignalLimits kNoLimits;  // With it, a flat or railed channel is still a fault.

bool is_clean(const FeatureMeter::Measurement& signal) {
  return !signal.has_pop && std::abs(signal.muscle) <= kMostMuscle;
}

Recipe recipe_for(std::vector<std::string> channels) {
  Recipe recipe;
  recipe.signal.channels = std::move(channels);
  recipe.signal.bands_hz = {kTherapyBandsHz.begin(), kTherapyBandsHz.end()};
  recipe.signal.notch_hz = kNotchHz;
  recipe.window.length_s = kTherapyWindowS;
  return recipe;
}

std::vector<std::string> without(std::vector<std::string> names,
                                 std::span<const std::string> others) {
  std::erase_if(names, [&](const std::string& name) { return std::ranges::count(others, name); });
  return names;
}

void require_enough(std::span<const std::string> channels, std::span<const std::string> left_out) {
  const size_t n_least = n_channels_needed(channels.size());
  if (channels.size() - left_out.size() < n_least)
    fail(
        "This person's model needs {} of its {} channels, and would lack {}. Mend or connect them.",
        n_least, channels.size(), join(left_out));
}

}  // namespace

CuedDecoding::Signal::Signal(const Recipe& recipe, double rate_hz, std::span<const Channel> input)
    : names(recipe.signal.channels),
      shape{front_end_options(recipe, rate_hz).window_samples, kTherapyBandsHz.size(), names,
            rate_hz},
      stream(recipe, rate_hz, input, &kNoLimits),
      guard({}, input, find_channels(input, names)),
      meter(shape) {}

CuedDecoding::CuedDecoding(TherapyModel model, std::span<const Channel> input, CuedOptions options)
    : input_(input.begin(), input.end()),
      channels_(model.channels),
      left_out_(without(channels_, each(input,
                                        [](const Channel& channel) {
                                          return normalise_channel_name(channel.name);
                                        }))),
      is_real_time_(options.is_real_time),
      learner_(std::move(model), std::move(options.keep)) {
  require_enough(channels_, left_out_);
  if (options.decoder) lab_.emplace(*std::move(options.decoder));
  open_signal();
}

void CuedDecoding::open_signal() {
  const std::vector<std::string> names = without(channels_, left_out_);
  const double input_hz = input_[find_channels(input_, names)[0]].sampling_rate_hz;
  if (input_hz < kLeastRateHz)
    fail("therapy needs {:g} Hz or more, and this signal has {:g} Hz. Record faster.", kLeastRateHz,
         input_hz);
  rate_hz_ = input_hz > kMostRateHz ? kMostRateHz / 2 : input_hz;
  const double time_s = signal_ ? stream().time_s() : 0;
  signal_.emplace(recipe_for(names), rate_hz_, input_);
  start_segment(time_s);
  adopt_detector();
  is_lab_stale_ = lab_.has_value();
}

void CuedDecoding::refit_lab() {
  if (std::exchange(is_lab_stale_, false)) lab_->begin_fit(learner_.wait(), signal_->shape);
}

bool CuedDecoding::is_learning() const { return learner_.is_busy() || (lab_ && lab_->is_busy()); }

void CuedDecoding::adopt_detector() {
  detector_ = learner_.detector();
  detector_.weights = on_channels(detector_.weights, channels_, signal_->names);
}

void CuedDecoding::leave_out(const std::string& channel) {
  const std::string name = normalise_channel_name(channel);
  if (std::ranges::count(channels_, name) == 0)
    fail("The model does not use '{}'. Its channels are {}.", channel, join(channels_));
  if (std::ranges::count(left_out_, name) > 0) return;
  std::vector<std::string> left_out = left_out_;
  left_out.push_back(name);
  require_enough(channels_, left_out);
  left_out_ = std::move(left_out);
  open_signal();
}

void CuedDecoding::start_segment(double onset_s) {
  resume(onset_s);
  signal_->stream.start_segment(onset_s);
}

void CuedDecoding::resume(double onset_s) {
  signal_->stream.resume(onset_s);
  signal_->guard.restart();
  interrupt();
}

void CuedDecoding::set_moving(bool is_moving) {
  is_moving_ = is_moving;
  if (is_moving) interrupt();
}

void CuedDecoding::find_rest_anew() {
  signal_->meter.forget();
  interrupt();
}

void CuedDecoding::interrupt() {
  n_still_ = n_restless_ = 0;
  rest_.clear();
  has_recovered_ = status_.is_ready = false;
  if (!trial_ || trial_->status().is_over) return;
  trial_->spoil();
  status_ = trial_->status();
}

const Reading* CuedDecoding::push(std::span<const float> frame) {
  bool is_due = false;
  failure_.clear();
  if (is_lab_stale_ && is_real_time_ && !is_in_trial_ && !is_learning()) refit_lab();
  signal_->guard.push(frame);
  signal_->stream.push(frame, [&](const StreamStep& step) { is_due |= take(step); });
  return is_due ? &reading_ : nullptr;
}

void CuedDecoding::judge_signal(const StreamStep& step) {
  reading_ = {.time_s = step.time_s};
  if (step.fault) {
    signal_->guard.restart();
    reading_.faults = step.fault->fault;
    if (step.fault->channel) reading_.channel = signal_->names[*step.fault->channel];
    return;
  }
  const Plausibility& verdict = signal_->guard.verdict();
  reading_.has_artefact = reading_.is_implausible = !verdict.is_plausible();
  reading_.doubt = verdict.doubt;
  if (verdict.is_fault) reading_.faults = verdict.doubt->rule().fault;
}

// Returns whether a reading is due.
bool CuedDecoding::take(const StreamStep& step) {
  judge_signal(step);
  const size_t n_looks = trial_ ? trial_->n_looks() : 0;
  const CuedStatus before = status_;
  const bool is_sound = !step.window.empty() && !reading_.has_artefact && !reading_.faults.any();
  if (!is_moving_) ++n_still_;
  if (!step.is_valid || (!is_sound && !is_in_trial_)) interrupt();
  if (is_in_trial_) follow_trial(step.window, is_sound);

  const size_t n_window = samples_in(kTherapyWindowS);
  const bool is_still = is_sound && !is_moving_ && n_still_ >= n_window;
  if (is_still && n_still_ % n_window == 0 && !has_artefact()) {
    signal_->meter.follow(step.window);
    is_reference_stale_ = true;
  }
  if (is_still && !is_in_trial_ && signal_->meter.n_followed() > 0 &&
      n_still_ % samples_in(kLookIntervalS) == 0)
    follow_rest(step.window);

  const bool is_news = status_.finding != before.finding ||
                       (trial_ && trial_->n_looks() > n_looks) || !failure_.empty();
  if (step.is_valid && !step.is_decision_due && !is_news) return false;
  status_.is_ready = has_recovered_ && !(is_real_time_ && (is_lab_stale_ || is_learning()));
  if (step.window.empty() || reading_.faults.any()) return true;
  probabilities_ = {1 - status_.bar, status_.bar};
  reading_.probabilities = probabilities_;
  reading_.move_probability = reading_.evidence = status_.bar;
  reading_.steady_score = trial_ ? trial_->score() : NAN;
  reading_.has_artefact |= has_artefact();
  return true;
}

// It goes by the last window that was measured.
bool CuedDecoding::has_artefact() const {
  return trial_ ? trial_->is_spoilt() : !rest_.empty() && !is_clean(rest_.back());
}

void CuedDecoding::follow_trial(Window window, bool is_sound) {
  ++n_since_cue_;
  if (!trial_ || trial_->status().is_over) return;
  if (n_since_cue_ < samples_in(time_of_look_s(trial_->n_looks()))) return;
  if (is_sound && !is_moving_) {
    look(window);
  } else {
    trial_->spoil();
  }
  status_ = trial_->status();
}

void CuedDecoding::look(Window window) {
  try {
    trial_->look(signal_->meter.measure(window),
                 lab_ ? std::optional(lab_->look(window)) : std::nullopt);
  } catch (const DecoderFailure& failure) {
    trial_->spoil();
    failure_ = failure.what();
    reading_.faults = failure.is_late ? Fault::kDecoderHung : Fault::kDecoderFailed;
    is_lab_stale_ = true;  // A new fit also replaces a process that has died or hangs.
  }
}

void CuedDecoding::follow_rest(Window window) {
  if (std::exchange(is_reference_stale_, false)) signal_->meter.recentre();
  rest_.push_back(signal_->meter.measure(window));
  if (rest_.size() > kRestWindows) rest_.pop_front();
  if (rest_.size() < kRestWindows || signal_->meter.n_followed() < kLeastReferenceWindows) return;
  has_recovered_ = has_recovered();
  n_restless_ = has_recovered_ ? 0 : n_restless_ + 1;
  if (n_restless_ * kLookIntervalS >= kLongestRecoveryS) find_rest_anew();
}

FeatureMeter::Measurement CuedDecoding::mean_rest() const {
  FeatureMeter::Measurement mean{Features(rest_[0].features.size())};
  for (const FeatureMeter::Measurement& window : rest_) {
    add_scaled(1.0 / rest_.size(), window.features, mean.features);
    mean.has_pop |= window.has_pop;
    mean.muscle += window.muscle / rest_.size();
  }
  return mean;
}

// The last two seconds must not look like an attempt, or the next trial would be detected whatever
// the person did.
bool CuedDecoding::has_recovered() const {
  const FeatureMeter::Measurement rest = mean_rest();
  if (!is_clean(rest)) return false;
  return !detector_.threshold || detector_.statistic(detector_.score(rest.features),
                                                     kRestWindows - 1) <= *detector_.threshold;
}

void CuedDecoding::change(CueChange change) {
  if (change == CueChange::kCue) return begin_trial();
  end_trial(change);
}

void CuedDecoding::begin_trial() {
  learner_.wait();
  adopt_detector();
  rest_before_cue_.clear();
  if (rest_.size() == kRestWindows && is_clean(mean_rest()))
    rest_before_cue_ = on_channels(mean_rest().features, signal_->names, channels_);
  rest_.clear();
  n_since_cue_ = 0;
  has_recovered_ = false;
  is_in_trial_ = true;
  trial_.reset();
  status_ = {.finding = CuedFinding::kArtefact, .is_over = true};
  if (signal_->meter.n_followed() == 0) return;
  if (std::exchange(is_reference_stale_, false)) signal_->meter.recentre();
  Detector detector = detector_;
  refit_lab();
  if (lab_) lab_->begin_trial(detector);
  status_ = trial_.emplace(std::move(detector), signal_->meter.whiteners()).status();
}

void CuedDecoding::end_trial(CueChange change) {
  std::optional<Lesson> lesson = trial_ ? trial_->lesson() : std::nullopt;
  if (lesson && change != CueChange::kGivenUp) {
    lesson->features = on_channels(lesson->features, signal_->names, channels_);
    lesson->rest = std::move(rest_before_cue_);
    lesson->is_catch = change == CueChange::kWasCatch;
    if (lab_) lesson->lab = lab_->lesson();
    is_lab_stale_ = lab_.has_value();
    learner_.begin(*std::move(lesson));
  }
  trial_.reset();
  is_in_trial_ = false;
  status_ = {};
}

}  // namespace ambula
