#pragma once

#include <atomic>
#include <limits>
#include <memory>
#include <optional>

#include "ambula/model/model.h"
#include "ambula/session/guard.h"
#include "ambula/session/ros_broadcast.h"
#include "ambula/session/switch_input.h"
#include "ambula/source/source.h"

namespace ambula {

// Whether there are faults, and all may mend by themselves.
inline bool are_all_transient(FaultSet faults) {
  return faults.any() && strictest_recovery(faults) == Recovery::kMayPass;
}

// Everything that a live run needs, checked and connected.
struct PreparedRun {
  Protocol protocol;
  std::optional<Model> model;
  std::optional<Recipe> estimate;  // With one, the run is cross-validated as it goes.
  std::unique_ptr<Source> source;
  std::unique_ptr<Device> device;
  std::unique_ptr<RosBroadcast> broadcast;  // Null unless the run is on ROS.
  RunFiles files;
  uint64_t seed = 0;
  double duration_s = std::numeric_limits<double>::infinity();
  GuardOptions guard;

  bool arms_at_start = false;
  // Why it may not be armed, if it may not.
  std::optional<std::string> arming_refusal;
  // With one, a fault holds the run until they arm again. Without, it ends the run.
  bool has_operator = false;
  // With no device nobody can be moved, so a fault that passes only restarts the trial.
  bool moves_nobody = false;
  bool is_state_assumed = false;                 // The device cannot answer.
  const std::atomic<bool>* interrupt = nullptr;  // A signal handler may set it.

  // When the operator's page was last heard from, by steady_s(). Null if there is no page.
  const std::atomic<double>* operator_seen_s = nullptr;

  std::vector<Note> first_notes;
  std::vector<std::string> warnings;
  // That the model is another participant's. It is among the warnings too.
  std::optional<std::string> participant_warning;
  std::vector<std::string> left_out_channels;  // From the start.
  SwitchInput enabling_switch;                 // It counts if `guard` says that there is one.
};

}  // namespace ambula
