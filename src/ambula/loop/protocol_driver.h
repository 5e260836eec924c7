#pragma once

#include "ambula/loop/step.h"

namespace ambula {

struct ProtocolOptions {
  const Protocol* protocol = nullptr;
  const Model* model = nullptr;  // Null in a run without one.
  uint64_t seed = 0;
  size_t n_trials_done = 0;  // By an earlier run, which this one continues.
  double countdown_s = 0;    // The protocol waits this long after each arming and each pause.
  bool has_operator = false;
  bool has_short_walks = false;  // It concerns the phases of control that have no cue.
  bool has_device = true;
  Command last_step = Command::kNone;  // That of the earlier run.
};

// Moves a run's protocol on while it may, and holds it during a fault, a pause and the countdown
// after each. It takes the operator's requests that concern the protocol.
class ProtocolDriver : private EventSink {
 public:
  // It keeps the protocol's part of `progress` up to date, and adds its records to `result`. Both
  // must outlive this, as must the protocol and the model.
  ProtocolDriver(const ProtocolOptions& options, RunProgress& progress, StepResult& result);
  ProtocolDriver(const ProtocolDriver&) = delete;
  ProtocolDriver& operator=(const ProtocolDriver&) = delete;

  // Advances to the sample, and puts the protocol's request into `demand`. If the sample has a
  // reading, `decision` gets the evidence and the threshold that the person is shown.
  void advance(const Now& now, const input::Sample& sample, const SafetyStatus& status,
               Demand& demand, Decision& decision);
  // Call it after each update of the supervisor, so that the protocol hears of every command.
  void follow(const SafetyStatus& status);
  // A request that cannot be met now is refused, and never kept for later.
  void serve(OperatorRequest request, const SafetyStatus& status);
  void tune(const Tuning& tuning);
  void hold();

  // True while the decoder's own requests to start and stop are passed on.
  bool follows_decoder() const;
  bool has_short_walks() const;
  bool has_choices() const { return has_choices_; }
  const Engine& engine() const { return engine_; }

 private:
  size_t begin_event(double time_s, const std::string& label) override;
  void end_event(double time_s, size_t event) override;
  bool is_counting_down(double time_s);
  void show(Decision& decision) const;
  void follow_cues();
  bool is_cue_overdue(double time_s);

  ProtocolOptions options_;
  RunProgress& progress_;
  StepResult& result_;
  Recipe recipe_;  // The model's, as tuned.
  bool has_choices_;
  Engine engine_;
  size_t n_spans_ = 0;
  size_t n_marks_ = 0;
  double scene_began_s_ = 0;
  size_t n_cued_trials_ = 0;         // Those that have been noted.
  std::optional<double> goes_on_s_;  // When the countdown ends. It is unset while the run is held.
};

}  // namespace ambula
