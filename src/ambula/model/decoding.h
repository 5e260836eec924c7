// From samples to a request to start or stop. Replay and live runs share it. What it gives depends
// on the samples, and for a model with two states on when it was told to switch.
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

// A live run marks each switch with one of these, for standing and for moving.
inline constexpr std::array<std::string_view, 2> kStageLabels{"model static", "model motion"};

// And each change of speed with this and the number.
inline constexpr std::string_view kSpeedLabel = "integrator speed ";

// And a run without adaptation with this, at its start.
inline constexpr std::string_view kNoAdaptationLabel = "adaptation off";
// And each channel that it goes on without, with this and the name.
inline constexpr std::string_view kLeftOutLabel = "channel left out ";

struct Reading {
  double time_s = 0;  // The end of the window.
  // Empty while there is no valid window. Valid until the next reading. From the motion model they
  // are those of standing and of walking on.
  std::span<const double> probabilities;
  double move_probability = 0;
  double evidence = 0;
  double drift = 0;                  // Decoder::drift().
  Command request = Command::kStop;  // Always STOP for a model without thresholds.
  bool has_artefact = false;
  bool is_in_motion = false;  // The motion model gave it.
  FaultSet faults;
  std::string_view channel;  // The one at fault, if it is one.
  // The window may not be this person's EEG. It then counts as an artefact too, and forbids arming.
  bool is_implausible = false;
  std::optional<Doubt> doubt;  // Why, unless it is too soon to tell. See Decoding::describe().
  double steady_score = NAN;   // Decoder::steady_score().
};

class Decoding {
 public:
  // An InputError if the model does not fit `input`.
  Decoding(const Model& model, std::span<const Channel> input);

  // Gives a reading for each decision that is due, and for each invalid sample. Does not allocate.
  template <typename OnReading>
  void push(std::span<const float> frame, const OnReading& on_reading) {
    for (Stage& stage : stages_) {
      stage.stream.push(stage.guard.push(frame), [&](const StreamStep& step) {
        if (!step.is_valid) stage.guard.restart();
        if (&stage == &stages_[active_] && (!step.is_valid || step.is_decision_due))
          on_reading(read(step));
      });
    }
  }

  // Filters and evidence start afresh.
  void start_segment(double onset_s);
  // Whether that switched models. A START after a walk then needs new evidence.
  bool set_moving(bool is_moving);

  void stop_adapting() { stages_[0].adaptation = Adaptation({.adapts = false}); }
  void set_thresholds(const Thresholds& thresholds) { intention_.set_thresholds(thresholds); }
  // Of the integrator, from the model's own. The evidence begins afresh.
  void set_speed(double speed) {
    intention_ = Intention(integrator_.faster(speed), intention_.thresholds());
  }

  // Stands in for one more channel. Filters and evidence should then start afresh. An InputError,
  // and no change, if the model does not use it or cannot do without it.
  void leave_out(const std::string& channel);
  const std::vector<std::string>& left_out() const { return left_out_; }

  // What is wrong with the signal of the last reading: a cause, a channel's name, or nothing.
  std::string describe(const Reading& reading) const;

  // What the decoder's windows are divided by. See PlausibilityGuard::gain().
  double gain() const { return stages_[0].guard.gain(); }

  const WindowStream& stream() const { return stages_[0].stream; }
  size_t n_invalid_samples() const { return n_invalid_samples_; }

 private:
  struct Stage {
    Stage(const Model& model, std::span<const Channel> input);

    SignalLimits limits;
    WindowStream stream;
    ModelGuard guard;
    std::unique_ptr<Decoder> decoder;
    Adaptation adaptation;
    bool stops_by_imagery;
    std::vector<float> scaled_window;
  };

  Reading read(const StreamStep& step);
  void judge_signal(Stage& stage, const StreamStep& step, Reading& reading);
  bool predict(Stage& stage, Window window, bool has_artefact);

  std::vector<Stage> stages_;
  size_t active_ = 0;
  bool can_control_;
  IntegratorOptions integrator_;
  Intention intention_;
  std::vector<double> probabilities_;
  size_t n_invalid_samples_ = 0;
  std::vector<std::string> left_out_;
};

// Refuses a model that cannot start and stop a device.
void require_thresholds(const Model& model);

}  // namespace ambula
