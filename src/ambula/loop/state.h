// What a run is asked, and what it reports. session/live_run.h and session/loop.h include this.
#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "ambula/control/arming_machine.h"
#include "ambula/protocol/engine.h"

namespace ambula {

struct SafetyOptions {
  SupervisorOptions supervisor;
  double max_silence_s = 0.25;
  bool is_real_time = true;  // If false, the samples are the only clock, and nothing can be late.
  bool has_enabling_switch = false;
};

// The device and its arming, after a step of the run.
struct SafetyStatus {
  Command command = Command::kNone;  // The command of that step.
  DeviceState state = DeviceState::kStanding;
  bool is_armed = false;
  bool is_still = true;
  bool is_device_answering = true;

  FaultSet latched;  // Every fault since the last arming.
  std::optional<double> position_m;

  ArmingState arming = ArmingState::kDisarmed;
  bool holds_protocol = true;  // See ArmingMachine::holds_protocol().
  // True if, after that step, the device must not start on signal from before it.
  bool needs_fresh_evidence = false;
  bool is_enabled = true;  // The enabling switch is held, or the run has none.
  size_t n_commands = 0;   // The commands so far. A STOP that is repeated counts once.
};

struct FaultRecord {
  double time_s = 0;
  Fault fault = Fault::kNoSamples;
  std::string detail;
};

// A command, or a change of the device's state.
struct Motion {
  double time_s = 0;
  Command command = Command::kNone;
  DeviceState state = DeviceState::kStanding;
};

// A reading of the decoder, and what the supervisor made of it.
struct Decision {
  // It has no probabilities if no window was decoded, as at a gap or an invalid sample.
  Reading reading;
  Command command = Command::kNone;                   // The command that was sent, if any.
  DeviceState device_state = DeviceState::kStanding;  // The state after the command.
  double threshold = NAN;  // The evidence at which the device starts, or the trial is won.

  // True if a window was decoded or a command was sent.
  bool is_news() const { return !reading.probabilities.empty() || command != Command::kNone; }
};

// The thresholds of a run.
struct Tuning {
  Thresholds thresholds;
  std::array<double, 2> class_thresholds{};  // For the first class and the last.
  double speed = 1;                          // See IntegratorOptions::faster().

  bool operator==(const Tuning&) const = default;
};

// Returns the model's own.
Tuning tuning_of(const Model& model);
std::string describe(const Tuning& tuning);

// Returns a warning that the signal was divided by `gain`, or nullopt if that is 1.
std::optional<std::string> describe_gain(double gain);

// What the operator can ask of a run, beside stopping it.
enum class OperatorRequest { kArm, kPause, kResume, kMark, kMarkUnwanted, kWalk, kStand, kGoOn };

// Asks to go on without a failed electrode, which the device must stand disarmed for.
struct LeaveOut {
  std::string channel;
};

using RunChange = std::variant<OperatorRequest, Tuning, LeaveOut>;

// A request is either in force when it is answered, or it never will be. The exception is
// OperatorRequest::kArm, which the next block of samples still has to grant.
struct Answer {
  std::optional<std::string> refusal;  // A sentence for the operator.
};

// How far a run has come.
struct RunProgress {
  double time_s = 0;
  double clock_s = 0;  // When that sample came, by steady_s().
  Scene scene;
  Tuning tuning;
  bool is_paused = false;
  bool is_waiting = true;  // The protocol waits for arming, or because of a fault.
  double move_probability = 0;
  double evidence = 0;
  bool has_artefact = false;
  bool has_window = false;
  std::string signal_trouble;  // What is wrong with the signal now, if that is known.
  // The channel that the last fault named, until the run is armed again.
  std::string failed_channel;
  std::vector<std::string> left_out_channels;
  bool is_source_away = false;   // It was lost, and the run waits for it.
  double countdown_s = 0;        // The time until the protocol begins or goes on, if that is near.
  bool has_short_walks = false;  // Each walk now ends by itself.
  bool awaits_rest = false;      // The next cannot start until the rhythms have recovered.
  TrialCounts therapy;           // Its trials so far.
};

// All that is in force in a run at one moment.
struct RunState {
  SafetyStatus status;
  RunProgress progress;
  std::optional<std::string> arming_obstacle;  // A sentence on what prevents arming now.
  bool has_ended = false;                      // The run has closed its links and files.
};

}  // namespace ambula
