// Describes a live run, and prepares it for LiveRun. `ambula run --help` has the same settings.
#pragma once

#include <string>
#include <vector>

#include "ambula/session/prepared_run.h"
#include "ambula/source/open_source.h"

namespace ambula {

// A run as a user asks for it. `protocol`, `source`, `device`, `name.study` and `name.subject` are
// required. Other texts are unused if they are empty.
struct RunRequest {
  std::string protocol;               // A shipped protocol's name, or the path of a file.
  std::vector<std::string> settings;  // Each is "NAME=VALUE", and sets an option of the protocol.
  std::string source;                 // An address such as "lsl:EEG". See open_source().
  // Its `is_real_time`, `lsl.max_gap_s` and `person.seed` are overwritten from this request.
  SourceOptions source_options;
  std::string device;         // An address such as "tcp:HOST:PORT". See open_device().
  std::string device_config;  // The path of a file for load_device_config().
  std::string model;          // The path of a model. A protocol that follows a decoder needs one.
  // The recipe for cross-validating a calibration as it goes. If empty, it is the protocol's.
  std::string recipe;
  // The ROS topics for predictions and events. If either is set, the run publishes even if neither
  // its source nor its device is on ROS. A topic that begins with "ros2:" is one of ROS 2.
  std::string ros_output;
  std::string ros_events;
  RunName name;  // Its `task` is ignored, and the protocol's name is used.
  // With the subject and the number of their earlier runs, this fixes the order of trials.
  uint64_t seed = 0;
  // The run ends after this much signal.
  double duration_s = std::numeric_limits<double>::infinity();
  // A longer time without samples is a fault. It may be from 0.05 to 2 s.
  double max_silence_s = SafetyOptions{}.max_silence_s;
  // A longer movement is a fault. It may be from 1 to 3600 s.
  double max_walk_s = SupervisorOptions{}.max_movement_s;
  // If false, the run goes as fast as it can. That is refused with a live source or a real device.
  bool is_real_time = true;
  // Arms as soon as the signal allows. Without it, a real device waits for OperatorRequest::kArm.
  bool arm = false;
  bool ignore_chance = false;  // Allows arming with a model that was not above chance.
  bool no_adapt = false;       // Keeps the model from following the signal's drift.
  bool has_operator = false;   // Someone can arm again after a fault, so it need not end the run.
  bool waits_for_arming = false;       // Makes even a simulated device wait to be armed.
  bool allow_simulated_model = false;  // Allows a model of the simulated person with a real source.
  // In a run from the console, another participant's model is refused unless
  // `allow_other_participant` is set, and messages name no flags.
  bool is_from_console = false;
  bool allow_other_participant = false;
  // Failed electrodes, which are replaced by a prediction from the others.
  std::vector<std::string> left_out_channels;
  std::string enabling_switch;  // An address for SwitchInput::open(), or empty for no switch.
  // For a rig that is set up once for many runs: a protocol without EEG then opens no source, and
  // one without movement opens no device.
  bool leaves_out_unused_equipment = false;
  // See PreparedRun::operator_seen_s. It is used only with `waits_for_arming`, and must then
  // outlive the run.
  const std::atomic<double>* operator_seen_s = nullptr;
  // Goes on with the session's last run of this protocol, from the trial at which it was cut off.
  // That run's seed and options are used.
  bool resumes = false;
  // After each arming and each pause, the protocol waits this long, so that a display can count
  // down. It may be from 0 to 60 s.
  double countdown_s = 0;
  // Electrodes that are known to be bad. They are marked so in the recording, which makes training
  // leave them out. Those that the model uses are also replaced, as `left_out_channels` are.
  std::vector<std::string> bad_channels;
  std::vector<Note> notes;  // Further first lines for the run's log.
  // Each is "NAME=VALUE"; see with_settings(). They change the thresholds that were kept for this
  // participant and model, or the model's own if none were or `uses_models_thresholds` is set.
  std::vector<std::string> thresholds;
  bool uses_models_thresholds = false;
  bool keeps_thresholds = false;  // The run's first thresholds are kept for later runs.
  // Makes `max_walk_s` ten minutes for a model that has passed the test of stopping.
  bool may_lengthen_max_walk = false;
  // Keeps walks short even if both the person and the device are simulated, as for a real person.
  // Ambula's own commands do. Programs from before release 0.3 count on long walks there.
  bool rehearses_short_walks = false;
  // Makes therapy a sham, with the cues, bars and movements of the run at this path. That run's
  // options apply, unless `settings` has others.
  std::string yoke;
  // Makes therapy a sham without a partner, whose detections are drawn at this rate.
  std::optional<double> sham_rate;
  std::optional<double> sham_delay_s;
  // For therapy, a lab's own classifier as "python:FILE.py". Naming it here does not allow it.
  std::string decoder;
};

// Checks the request, then connects to the device and the source, and only then creates the run's
// files. Nothing moves. Connecting can take several seconds. Throws an InputError that names the
// setting at fault. Give the result to LiveRun promptly, since a live source's samples queue up
// from now on.
PreparedRun prepare_run(RunRequest request);

}  // namespace ambula
