// Whatever changes how a run decodes, or whether its decoder is in control, is one of these. A live
// run records each as an event, and a replay applies it again before the same sample.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "ambula/io/recording.h"
#include "ambula/loop/state.h"
#include "ambula/therapy/cued_decoding.h"

namespace ambula {

enum class ControlChange {
  kOn,               // The decoder may start and stop the device.
  kOnForShortWalks,  // It may do so within the limits of ShortWalks.
  kOff,              // A fault or the operator stops the device at once.
  kEnds,  // The device is stopped at the end of a sample, whose own decision no longer counts.
};

struct StageChange {
  bool is_moving = false;
};

struct SpeedChange {
  double speed = 1;
};

struct AdaptationOff {};

struct RestAnew {};  // See Decoding::find_rest_anew().

using Change = std::variant<ControlChange, StageChange, SpeedChange, Thresholds, AdaptationOff,
                            RestAnew, LeaveOut, CueChange>;

// A run of therapy has this event in place of the label of its model.
inline constexpr std::string_view kTherapyLabel = "decoded by therapy";

// Changes that do not concern therapy are ignored.
void apply_change(const Change& change, CuedDecoding& decoding);

struct DueChange {
  size_t sample = 0;  // It applies before the sample with this index.
  Change change;
};

struct RecordedChanges {
  std::vector<DueChange> due;
  bool says_who_controls = false;  // It also says when the level of rest was found anew.
};

std::string label_of(const Change& change);
// Returns the label that says which model a run decodes with.
std::string label_of(const Model& model);
// Whether a replay heeds this label. A source that plays an earlier run brings that run's markers,
// which do not hold for the new one.
bool steers_replay(const Event& event);

// Returns the changes that a replay with that model must repeat, in order. Thresholds, control and
// the level of rest count only for the model that made the run, since another would have been
// operated otherwise. A run whose decoder never had control is replayed as if it always had.
RecordedChanges recorded_changes(const RecordingInfo& recording, const std::string& model_label);

}  // namespace ambula
