// What a run came to, read from its summary and its log. No signal is read, so this is quick.
#pragma once

#include <optional>
#include <string>

#include "ambula/control/dose.h"
#include "ambula/protocol/record.h"
#include "ambula/session/session_order.h"

namespace ambula {

// How often the person did what a run asked for.
struct Success {
  // An attempt is a cue to start the device, a choice between classes, or a stop area of a path.
  enum class Kind { kStarts, kChoices, kStops };

  Kind kind = Kind::kStarts;
  double n_right = 0;
  double n_attempts = 0;
};

struct RunResult {
  LoggedRun logged;
  std::string model;  // See model_name_of().
  std::optional<double> duration_s;
  bool is_complete = false;
  bool is_simulated = false;  // The EEG was the simulated person's.
  bool has_real_device = false;
  bool has_eeg = true;
  bool is_passive = false;   // The arm made the reaches for the person.
  std::optional<Dose> dose;  // It is unset for another program's run, and without a device.
  // This is unset unless the decoder started and stopped the device, and cues said what was wanted.
  std::optional<SelfPacedScore> control;
  std::optional<Success> success;
  std::optional<std::string> exclusion;  // The reason, if the study has excluded the run.
  std::optional<TrialCounts> therapy;    // It is unset for any other kind of run.

  std::string name() const { return logged.files.stem.filename(); }
  std::string session() const { return logged.files.entity("ses"); }
};

// A run without a summary, as after a crash, gets its dose from its log. So does one of release
// 0.1, whose distance is then unknown. It does not set `exclusion`.
RunResult read_result(const RunFiles& files);

// Returns a participant's runs as runs_by_session() orders them, with the excluded ones.
std::vector<RunResult> read_results(const std::string& study, const std::string& subject);

}  // namespace ambula
