#pragma once

#include <string>
#include <vector>

#include "ambula/session/prepared_run.h"
#include "ambula/source/open_source.h"

namespace ambula {

// A run as a user asks for it. Paths that are empty are not used.
struct RunRequest {
  std::string protocol;
  std::vector<std::string> settings;  // Of its options: "NAME=VALUE".
  std::string source;
  SourceOptions source_options;
  std::string device;
  std::string device_config;
  std::string model;
  std::string recipe;  // For the running estimate of a calibration. Empty: the protocol's.
  // Topics. With either, a run publishes even if neither its source nor its device is on ROS.
  std::string ros_output;
  std::string ros_events;
  RunName name;  // Without its task.
  uint64_t seed = 0;
  double duration_s = std::numeric_limits<double>::infinity();
  double max_silence_s = GuardOptions{}.max_silence_s;
  double max_walk_s = SupervisorOptions{}.max_movement_s;
  bool is_real_time = true;
  bool arm = false;
  bool ignore_chance = false;
  bool no_adapt = false;
  bool has_operator = false;
  bool waits_for_arming = false;       // Even with the simulated device.
  bool allow_simulated_model = false;  // With a real source.
  // The console must confirm another participant's model, and its messages name no flags.
  bool is_from_console = false;
  bool allow_other_participant = false;
  std::vector<std::string> left_out_channels;  // Failed electrodes, which get stand-ins.
  std::string enabling_switch;                 // As SwitchInput::open() takes it. Empty for none.
  // For a rig that is set up once for many runs: a protocol without EEG then opens no source, and
  // one without movement opens no device.
  bool leaves_out_unused_equipment = false;
  // See PreparedRun::operator_seen_s. It counts if the run waits for arming.
  const std::atomic<double>* operator_seen_s = nullptr;
};

// Checks everything, then connects, and only then creates the run's files. Nothing moves.
PreparedRun prepare_run(RunRequest request);

}  // namespace ambula
