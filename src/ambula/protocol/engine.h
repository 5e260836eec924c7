#pragma once

#include <optional>
#include <vector>

#include "ambula/core/random.h"
#include "ambula/protocol/choice.h"
#include "ambula/protocol/path_walk.h"

namespace ambula {

// Where the engine's events go.
class EventSink {
 public:
  virtual ~EventSink() = default;

  // Returns the number by which end_event() identifies the event.
  virtual size_t begin_event(double time_s, const std::string& label) = 0;
  virtual void end_event(double time_s, size_t event) = 0;
};

// What the engine is told at each sample.
struct Situation {
  double time_s = 0;
  DeviceState device_state = DeviceState::kStanding;
  bool is_still = true;
  std::optional<double> position_m;
  size_t n_marks = 0;  // The number of marks that the operator has made since the run began.
  bool has_operator = false;
  bool is_emg_active = false;  // It matters only if the protocol has an `emg_channel`.
  // The run's clock, which times a notice, since samples can come in bursts. Unset, it is `time_s`.
  std::optional<double> clock_s;
  bool has_device = true;                // Without one, no movement needs a notice.
  Command barred_step = Command::kNone;  // See DeviceReport.
  CuedStatus cued;                       // It matters only in therapy.
};

// What the participant's display should show.
struct Scene {
  const Phase* phase = nullptr;  // Null between phases, and while the run is held.
  size_t serial = 0;             // It rises with each new phase or notice.
  size_t n_trials_done = 0;
  size_t n_trials = 0;
  std::array<double, 2> bars{};  // From 0 to 1, for the first and the last class.
  size_t area = 0;
  double distance_m = 0;
  double left_s = 0;  // About how much longer the run takes. It is infinite for free control.
  // If set, it announces a movement. It is shown between two phases, or in place of a phase's text,
  // symbol and tone.
  const Look* notice = nullptr;
};

// Steps through a protocol's trials and phases. It reads no clock, and only requests commands,
// which the supervisor may refuse. A movement that it commands by itself is announced 2 s before.
// It is not thread-safe.
class Engine {
 public:
  // `recipe` is the model's, or null without a model. `protocol`, `recipe` and `events` must
  // outlive this.
  Engine(const Protocol& protocol, const Recipe* recipe, uint64_t seed, EventSink& events);

  // Takes a reading of the decoder. Call it before step() for the same sample.
  void read(const Reading& reading);
  // Advances to `now`, and returns the command to request, or kNone.
  Command step(const Situation& now);
  // Tells the engine which command the supervisor really sent.
  void note_sent(Command command);
  // These two return false, and do nothing, unless the phase is one for that. A walk that the
  // supervisor holds back for a moment is dropped.
  bool set_operator_walk(bool should_walk);
  bool go_on();
  // Gives up the trial under way. The next step begins it again.
  void hold();
  // Leaves out the first trials, which an earlier run has done. The phases before all trials stay.
  // Call it before the first step.
  void skip_trials(size_t count);

  bool is_over() const { return schedule_index_ == schedule_.size(); }
  const Scene& scene() const { return scene_; }
  // Returns what the simulated person should imagine, or nullopt if they are free to choose.
  std::optional<Imagery> imagery() const;
  // Returns the trials that were finished, without those that were given up.
  const std::vector<TrialRecord>& trials() const { return trials_; }
  // Returns therapy's trials that came to a finding, even if their movement was then cut short.
  const std::vector<CuedTrialRecord>& cued_trials() const { return cued_trials_; }

 private:
  void estimate_time_left();
  void begin_trial();
  void end_trial();
  void begin_next_phase();
  void end_phase();
  Command as_allowed(Command command) const;
  void show(const Look& look);
  bool announce(Command movement);
  void end_events(std::vector<size_t>& open);
  bool is_phase_over();
  void decide(const std::string& class_name);
  void confirm_by_emg();
  bool follow_cued_trial(double elapsed_s);
  void show_forced_bar(double elapsed_s);
  Command request();
  PhaseRecord& record() { return trial_->phases.back(); }

  const Protocol& protocol_;
  const Recipe* recipe_;
  EventSink& events_;
  Random random_;
  std::vector<const TrialKind*> schedule_;
  size_t schedule_index_ = 0;
  double later_trials_s_ = 0;  // The expected length of the trials after the present one.
  double trial_s_ = 0;         // That of the present one.
  size_t n_repeated_ = 0;
  std::vector<TrialRecord> trials_;
  std::vector<CuedTrialRecord> cued_trials_;
  std::optional<double> found_s_;  // When, after its cue, the present one had its finding.

  Situation now_;
  Scene scene_;
  std::optional<TrialRecord> trial_;
  double trial_onset_s_ = 0;
  size_t next_phase_ = 0;
  std::vector<size_t> trial_events_;
  std::vector<size_t> phase_events_;
  Situation at_phase_start_;
  std::optional<Choice> choice_;
  std::optional<PathWalk> walk_;
  Command reading_request_ = Command::kNone;
  Command pending_command_ = Command::kNone;  // The phase's command, until it is sent.
  Command last_step_ = Command::kNone;
  Command next_step_ = Command::kStepLeft;
  // The look on the display, if it is a notice that no command has yet followed.
  const Look* announcement_ = nullptr;
  double announced_s_ = 0;
  double pending_since_s_ = 0;
  bool may_go_on_ = false;
  // The class that the EEG has chosen, and when, while the EMG has yet to confirm it.
  std::optional<std::pair<size_t, double>> unconfirmed_;
  double evidence_ = 0;    // The last reading's, with which a phase of control begins.
  double forced_bar_ = 0;  // Where the bar stood when this forced phase began.
  bool owes_stop_ = false;
  bool is_told_to_walk_ = false;
};

// Throws InputError if the protocol needs a model, and `model` is null or lacks the classes or
// thresholds that it needs.
void require_suitable_model(const Protocol& protocol, const Model* model);

}  // namespace ambula
