#pragma once

#include <atomic>
#include <limits>
#include <memory>
#include <optional>

#include "ambula/device/device.h"
#include "ambula/loop/state.h"
#include "ambula/session/recorder.h"
#include "ambula/session/ros_broadcast.h"
#include "ambula/session/switch_input.h"
#include "ambula/source/source.h"

namespace ambula {

class PendingWork;
struct TherapyModel;
struct Yoke;

// Everything that a live run needs, checked and connected. prepare_run() makes it, and LiveRun
// takes it over.
struct PreparedRun {
  Protocol protocol;
  std::optional<Model> model;
  // If set, the run is cross-validated with this recipe as it goes.
  std::optional<Recipe> estimate;
  std::unique_ptr<Source> source;
  std::unique_ptr<Device> device;
  std::unique_ptr<RosBroadcast> broadcast;  // Null unless the run is on ROS.
  RunFiles files;
  uint64_t seed = 0;
  double duration_s = std::numeric_limits<double>::infinity();
  SafetyOptions guard;

  bool arms_at_start = false;
  // If set, the run is never armed, for this reason.
  std::optional<std::string> arming_refusal;
  // With an operator, most faults hold the run until they arm again. Without one, they end it.
  bool has_operator = false;
  // With no device nobody can be moved, so a fault that passes only restarts the trial.
  bool moves_nobody = false;
  bool is_state_assumed = false;  // The device cannot answer.
  // Setting this flag, as a signal handler may, ends the run with the fault kInterrupted. Unless it
  // is null, it must outlive the run.
  const std::atomic<bool>* interrupt = nullptr;

  // When the operator's page was last heard from, by steady_s(). Null if there is no page.
  const std::atomic<double>* operator_seen_s = nullptr;

  std::vector<Note> first_notes;  // The first lines of the run's log.
  std::vector<std::string> warnings;
  // Warns that the model is another participant's. It is also among `warnings`.
  std::optional<std::string> participant_warning;
  std::vector<std::string> left_out_channels;  // They are left out from the start.
  SwitchInput enabling_switch;                 // It is used only with `guard.has_enabling_switch`.

  // After it has thrown LinkLost the source is pulled again, since it may come back.
  bool awaits_source = false;
  bool awaits_device = false;  // The device opens its link again after a loss.
  // Lost samples of up to this length are only marked. It is 0 if the EEG can move a person.
  double tolerated_gap_s = 0;
  size_t n_trials_done = 0;               // By an earlier run, which this one continues.
  double countdown_s = 0;                 // See RunRequest::countdown_s.
  bool has_device = true;                 // False if commands go nowhere.
  std::string model_name;                 // The name of the model's file, without its ending.
  double first_speed = 1;                 // See Tuning::speed. The thresholds are in `model`.
  bool is_tuned = false;                  // Those thresholds are not the ones that training gave.
  std::vector<std::string> first_events;  // The labels of events at the first sample.
  bool allows_long_walks = false;         // See RunRequest::rehearses_short_walks.
  Command last_step = Command::kNone;     // That of the earlier run, which this one continues.
  // The model that a run of therapy starts from. It then has no `model`.
  std::shared_ptr<const TherapyModel> therapy;
  // While this lasts, the study knows that the run is under way. At its end the run gets checksums.
  std::shared_ptr<PendingWork> under_way;
  std::shared_ptr<const Yoke> yoke;  // It is null unless the run is a sham.
  bool is_blinded = false;           // Nothing that the run shows may tell whether it is one.
  std::optional<DecoderSpec> therapy_decoder;  // A lab's own classifier, if therapy uses one.
};

// Returns the classes of the run's decoder, or none if it has no decoder.
std::vector<std::string> class_names(const PreparedRun& plan);

// Whether it has walks without a cue that end by themselves, since the model has seen no walking.
bool has_short_walks(const PreparedRun& plan);

}  // namespace ambula
