// What goes into one step of a run, and what comes out. See Controller::step().
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "ambula/loop/state.h"

namespace ambula {

// The time, and what the device says at that time.
struct Now {
  double clock_s = 0;  // It counts from the start of the run, and never goes back.
  DeviceReport device{DeviceState::kStanding};
  std::optional<double> position_m;
  bool takes_arguments = false;
  std::string fault_detail;  // It is empty unless the device reports a fault.
};

// Each step takes one of these inputs.
namespace input {

// Only time has passed.
struct Tick {};

// The device's report is its first since the last step's command was sent.
struct Reply {};

// A block has come, and its samples follow.
struct BlockBegins {
  double end_s = 0;          // The time of its last sample.
  bool had_to_wait = false;  // It was not already queued.
  double age_s = 0;          // See Arrival::age_s.
};

// One sample, as what the decoder and the watches made of it.
struct Sample {
  double time_s = 0;                 // When it ends, by the count of samples.
  Demand demand;                     // In a run with a protocol, that makes the request instead.
  const Reading* reading = nullptr;  // Null between the decoder's decisions.
  double start_threshold = NAN;
  std::string_view cause;    // The cause of the reading's faults, as far as it is known.
  std::string_view trouble;  // See RunProgress::signal_trouble.
  bool is_emg_active = false;
  CuedStatus cued;
  bool has_short_walks = false;  // See ShortWalks. In a run with a protocol, that decides instead.
};

struct BlockEnds {};

// Samples of this length were lost before the next block, and that is no fault.
struct HarmlessGap {
  double length_s = 0;
};

// The source has gone, and the run waits for it.
struct SourceAway {
  std::string_view cause;
};

// A fault that was found outside the controller, or an emergency stop.
struct Alarm {
  Fault fault = Fault::kEmergencyStop;
  std::string_view detail;
};

// Arms the run if that is wanted and safe. It comes between two blocks, where the evidence can be
// discarded.
struct TurnToArm {
  bool may_refuse = true;  // If false, a request that cannot be granted yet goes on waiting.
};

// Holds the enabling switch for this long. 0 releases it.
struct SwitchHeld {
  double lifetime_s = 0;
};

// The decoder now does without these channels.
struct ChannelsLeftOut {
  const std::vector<std::string>* names = nullptr;
};

struct Disarm {};

// The run ends, so the device is stopped and never armed again.
struct Close {};

// The device's link is closed, so later faults are only recorded.
struct ReleaseDevice {};

}  // namespace input

using Input =
    std::variant<input::Tick, input::Reply, input::BlockBegins, input::Sample, input::BlockEnds,
                 input::HarmlessGap, input::SourceAway, input::Alarm, input::TurnToArm,
                 input::SwitchHeld, input::ChannelsLeftOut, input::Disarm, input::Close,
                 input::ReleaseDevice, OperatorRequest, Tuning>;

// Something for the run's log, for the recording's events, or for both. The line of the log is
// "WHAT<tab>NAME: DETAIL", and the event's label is "WHAT NAME". A record without a detail needs no
// allocation, since `what` and `name` are literals.
struct Record {
  enum class Kind { kNote, kNoteAndEvent, kEvent, kSpanBegins, kSpanEnds };

  Kind kind = Kind::kNote;
  double time_s = 0;
  std::string_view what;
  std::string_view name;
  std::string detail;  // For kSpanBegins, and for a kEvent without `what`, it is the label.
  size_t span = 0;     // Spans are numbered from 0, as they begin.
};

// Says where a run of therapy stands, so that its decoder can be told of each cue and its end.
struct CueState {
  size_t n_cues = 0;
  size_t place = 0;  // The number of trials that were done before the last cue.
  bool is_open = false;
  std::optional<bool> was_catch;  // It is set once the last cue's trial has had its finding.
};

struct StepResult {
  double time_s = 0;    // The end of the last sample.
  SafetyStatus status;  // The caller must send its `command`, and then step with input::Reply.
  std::string_view arguments;   // They go with that command.
  bool is_new_command = false;  // It is not a STOP that is being repeated.
  Answer answer;                // To the input, if that was a request.

  std::vector<Record> records;
  std::vector<FaultRecord> faults;  // Those that this step latched.
  // A decision with a command comes at the step for the device's reply. Its probabilities last
  // until the next sample.
  std::optional<Decision> decision;
  Command held_back = Command::kNone;  // A movement that the enabling switch blocked.
  bool is_rest_overdue = false;        // See ShortWalks.
  CueState cue;                        // It lasts from step to step.
  bool marks_unwanted = false;         // The operator said that the last start was not wanted.

  // Empties it for the next step, and keeps its memory.
  void begin(double signal_s) {
    time_s = signal_s;
    arguments = {};
    is_new_command = is_rest_overdue = marks_unwanted = false;
    answer = {};
    records.clear();
    faults.clear();
    decision.reset();
    held_back = Command::kNone;
  }
  void note(std::string_view what, std::string detail = "") {
    records.push_back({Record::Kind::kNote, time_s, what, "", std::move(detail)});
  }
  void mark(std::string_view what, std::string_view name, std::string detail = "") {
    records.push_back({Record::Kind::kNoteAndEvent, time_s, what, name, std::move(detail)});
  }
  void refuse(std::string reason) {
    note("refused", reason);
    answer.refusal = std::move(reason);
  }
};

inline constexpr const char* kRunIsOver = "The run is over.";  // The refusal of any later request.

// The notes of a run's log from which a run that was cut off can be resumed.
inline constexpr const char* kTrialsDoneNote = "trials_done";
inline constexpr const char* kCompleteNote = "complete";
// Its detail is "ONSET_S DECIDED_S attempt|catch FINDING".
inline constexpr const char* kCuedTrialNote = "cued_trial";
// In a sham that note has what was shown, and this one follows it: "DECIDED_S FINDING".
inline constexpr const char* kOwnFindingNote = "sealed_finding";

}  // namespace ambula
