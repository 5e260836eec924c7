// Turns samples into requests to start or stop. Replay and live runs share this code. Its output
// depends only on the samples and on the calls made between them, such as set_moving().
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "ambula/control/intention.h"
#include "ambula/model/adaptation.h"
#include "ambula/model/model.h"
#include "ambula/model/model_guard.h"
#include "ambula/model/window_stream.h"

namespace ambula {

// A live run records the four kinds of event below, so that a replay can repeat what it did.
//
// These mark a switch to the static stage and a switch to the motion stage.
inline constexpr std::array<std::string_view, 2> kStageLabels{"model static", "model motion"};

// This prefix, followed by a number, marks a call of Decoding::set_speed().
inline constexpr std::string_view kSpeedLabel = "integrator speed ";

// This marks, at the start of a run, that adaptation is off.
inline constexpr std::string_view kNoAdaptationLabel = "adaptation off";

// This prefix, followed by a channel's name, marks a call of Decoding::leave_out().
inline constexpr std::string_view kLeftOutLabel = "channel left out ";

// Holds the outcome of one decision, or the fault of one invalid sample.
struct Reading {
  double time_s = 0;  // This is the time at which the window ends.
  // There is one probability for each class, or none if no valid window was decoded. The span is
  // valid until the next reading. The motion stage's are those of standing and of walking on.
  std::span<const double> probabilities;
  double move_probability = 0;       // This is 1 minus the first probability.
  double evidence = 0;               // This is the integrator's output, from 0 to 1.
  double drift = 0;                  // See Decoder::drift().
  Command request = Command::kStop;  // It is always STOP for a model without thresholds.
  bool has_artefact = false;
  bool is_in_motion = false;  // True if the motion stage gave this reading.
  FaultSet faults;
  std::string_view channel;  // This names the channel at fault, if a single one is.
  // True if the window may not be this person's EEG. It then also counts as an artefact, and
  // forbids arming.
  bool is_implausible = false;
  // This says why it is implausible, unless it is too soon to tell. See Decoding::describe().
  std::optional<Doubt> doubt;
  double steady_score = NAN;  // See Decoder::steady_score().
};

// Runs a model's filters, plausibility guard, decoder and integrator. Both stages of a dual-state
// model filter every sample, and only the active one decodes. One thread at a time may use it.
class Decoding {
 public:
  // `input` describes the frames that push() will get. The model is copied from, and need not
  // outlive this. Throws an InputError if the model does not fit `input`, or holds code that
  // is not allowed or does not start.
  Decoding(const Model& model, std::span<const Channel> input);

  // Takes one sample of every input channel. Calls on_reading(const Reading&) for each decision
  // that is due, and for each invalid sample. The decoder adapts only after that call, so that a
  // command need not wait for it. Does not allocate.
  template <typename OnReading>
  void push(std::span<const float> frame, const OnReading& on_reading) {
    for (Stage& stage : stages_) {
      stage.stream.push(stage.guard.push(frame), [&](const StreamStep& step) {
        if (!step.is_valid) stage.guard.restart();
        if (&stage == &stages_[active_] && (!step.is_valid || step.is_decision_due)) {
          const Reading reading = read(step);
          on_reading(reading);
          adapt(stage, reading);
        }
      });
    }
  }

  // Restarts the filters and the evidence, as after a gap. The next sample begins at `onset_s`.
  void start_segment(double onset_s);
  void resume(double onset_s);  // See WindowStream::resume().
  // Selects the stage for the device's state, and returns whether the stage changed. A return to
  // the static stage clears the evidence, so a START after a walk needs new evidence.
  bool set_moving(bool is_moving);

  // See Intention::find_rest_anew(). It does nothing to a model that does not follow that level.
  void find_rest_anew();
  void stop_adapting() { stages_[0].adaptation = Adaptation({.adapts = false}); }
  const Thresholds& thresholds() const { return intention_.thresholds(); }
  void set_thresholds(const Thresholds& thresholds) { intention_.set_thresholds(thresholds); }
  // Makes the integrator gather evidence `speed` times as fast as the model's own setting does. The
  // evidence begins afresh.
  void set_speed(double speed) {
    intention_ = Intention(integrator_.faster(speed), intention_.thresholds());
  }

  // Replaces one more channel by an estimate from the others (see StandIn). Call start_segment()
  // afterwards. Throws an InputError, and changes nothing, if the model does not use the channel or
  // cannot do without it.
  void leave_out(const std::string& channel);
  const std::vector<std::string>& left_out() const { return left_out_; }

  // Says what is wrong with the signal of the last reading. The text is a cause or a channel's
  // name, or is empty.
  std::string describe(const Reading& reading) const;

  // Says why the decoder gave the last reading no probabilities. It is empty if that is not known.
  const std::string& failure() const { return failure_; }
  struct Failure {
    double time_s = 0;
    Fault fault = Fault::kDecoderFailed;
    std::string cause;
  };
  const std::optional<Failure>& first_failure() const { return first_failure_; }

  // Returns the gain by which the static stage divides its windows. See PlausibilityGuard::gain().
  double gain() const { return stages_[0].guard.gain(); }

  const WindowStream& stream() const { return stages_[0].stream; }
  size_t n_invalid_samples() const { return n_invalid_samples_; }

 private:
  struct Stage {
    Stage(const Model& model, std::span<const Channel> input);

    SignalLimits limits;
    WindowStream stream;
    std::vector<std::string> channel_names;  // These are the stream's, in their standard spelling.
    ModelGuard guard;
    std::unique_ptr<Decoder> decoder;
    Adaptation adaptation;
    bool stops_by_imagery;  // True if the classes are `rest` and `stop`.
    std::vector<float> scaled_window;
    Window decoded;  // This is the window of the last prediction.
    bool has_failed_to_adapt = false;
  };

  Reading read(const StreamStep& step);
  void judge_signal(Stage& stage, const StreamStep& step, Reading& reading);
  Command request_of(const Reading& reading);
  FaultSet predict(Stage& stage, Window window);
  static void adapt(Stage& stage, const Reading& reading);

  std::vector<Stage> stages_;
  size_t active_ = 0;
  bool can_control_;
  IntegratorOptions integrator_;
  Intention intention_;
  std::optional<double> walking_level_;
  double window_s_;
  double stage_changed_s_ = -HUGE_VAL;
  std::vector<double> probabilities_;
  size_t n_invalid_samples_ = 0;
  std::vector<std::string> left_out_;
  std::string failure_;
  std::optional<Failure> first_failure_;
};

// Throws an InputError if the model cannot start and stop a device, because it has no thresholds or
// because its integrator could not stop a walk.
void require_thresholds(const Model& model);

}  // namespace ambula
