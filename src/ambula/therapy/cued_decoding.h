// Turns samples and cues into findings, and learns from each trial once it is over. Live runs and
// replays share this code. Its findings depend only on the samples and on the calls made between
// them. A trial's label is given only at its end, so it cannot reach the trial's own finding.
#pragma once

#include <deque>

#include "ambula/model/decoding.h"
#include "ambula/plausibility/plausibility_guard.h"
#include "ambula/therapy/cued_trial.h"
#include "ambula/therapy/lab_scorer.h"
#include "ambula/therapy/learner.h"

namespace ambula {

enum class CueChange { kCue, kWasAttempt, kWasCatch, kGivenUp };

struct CuedOptions {
  Learner::Keep keep;
  // In real time the next cue waits for learning. Otherwise the samples do, at that cue.
  bool is_real_time = false;
  // If set, this classifier judges the trials. See open_lab_decoder().
  std::optional<DecoderSpec> decoder;
};

// One thread at a time may use it.
class CuedDecoding {
 public:
  // The model's channels that `input` lacks are left out. Throws an InputError if that leaves too
  // few, or if the sampling rate is too low.
  CuedDecoding(TherapyModel model, std::span<const Channel> input, CuedOptions options = {});

  // Takes one sample of every input channel. Returns a reading if one is due, which lasts until the
  // next call. Its evidence is the bar.
  const Reading* push(std::span<const float> frame);

  void change(CueChange change);
  // Nothing is measured or learned while the device moves.
  void set_moving(bool is_moving);
  void find_rest_anew();
  // See the functions of the same names in Decoding.
  void start_segment(double onset_s);
  void resume(double onset_s);
  void leave_out(const std::string& channel);
  const std::vector<std::string>& left_out() const { return left_out_; }

  const CuedStatus& status() const { return status_; }
  // Says how the lab's own classifier failed at the last sample, and is empty if it did not.
  const std::string& failure() const { return failure_; }
  const WindowStream& stream() const { return signal_->stream; }
  // Waits until the last trial has been learned.
  const TherapyModel& model() { return learner_.wait(); }

 private:
  struct Signal {
    Signal(const Recipe& recipe, double rate_hz, std::span<const Channel> input);

    std::vector<std::string> names;
    WindowShape shape;
    WindowStream stream;
    PlausibilityGuard guard;
    FeatureMeter meter;
  };

  void open_signal();
  void adopt_detector();
  void judge_signal(const StreamStep& step);
  bool take(const StreamStep& step);
  void follow_trial(Window window, bool is_sound);
  void look(Window window);
  void refit_lab();
  bool is_learning() const;
  void follow_rest(Window window);
  bool has_artefact() const;
  bool has_recovered() const;
  void begin_trial();
  void end_trial(CueChange change);
  void interrupt();
  FeatureMeter::Measurement mean_rest() const;
  size_t samples_in(double duration_s) const { return std::lround(duration_s * rate_hz_); }

  std::vector<Channel> input_;
  std::vector<std::string> channels_;  // The model's.
  std::vector<std::string> left_out_;
  bool is_real_time_;
  double rate_hz_ = 0;  // That of the windows.
  std::optional<Signal> signal_;
  Learner learner_;
  Detector detector_;  // It is for the channels of `signal_`.
  std::optional<LabScorer> lab_;
  bool is_lab_stale_ = false;  // It must be fitted before the next trial.
  std::string failure_;

  bool is_moving_ = false;
  size_t n_still_ = 0;                          // Counts the samples since a movement or a break.
  std::deque<FeatureMeter::Measurement> rest_;  // The latest windows between two trials.
  size_t n_restless_ = 0;                       // Counts those in a row that would delay a cue.
  bool has_recovered_ = false;
  bool is_reference_stale_ = false;

  bool is_in_trial_ = false;
  size_t n_since_cue_ = 0;
  std::optional<CuedTrial> trial_;  // It is unset if there was no reference at the cue.
  Features rest_before_cue_;

  CuedStatus status_;
  std::array<double, 2> probabilities_{};
  Reading reading_;
};

}  // namespace ambula
