// Reads back what the recorder wrote.
#pragma once

#include <string>
#include <vector>

#include "ambula/session/recorder.h"

namespace ambula {

// A log has this note if the device said that it is a simulator.
inline constexpr const char* kSimulatedDeviceNote = "simulated_device";

// A log has this note if its person was blinded, in either arm. Its notes that begin with "sealed_"
// would give the arm away.
inline constexpr const char* kBlindedNote = "blinded";

// Returns the lines of a run's log. It is empty if there is no log, as for another program's run.
// The sealed lines are left out until the person is unblinded, so a sham then reads as real
// therapy.
std::vector<Note> read_log(const RunFiles& files);
// Also returns the sealed lines. Nothing that follows from them may reach a page or an output.
std::vector<Note> read_whole_log(const RunFiles& files);

struct LoggedRun {
  RunFiles files;
  std::string protocol;  // Without a log, this is the task in the files' names.
  double started_s = 0;  // Unix time; 0 if unknown.
};

LoggedRun logged_run(const RunFiles& files);

// Returns the name of the run's model, which is that of its file. Release 0.1 did not log it, so
// the participant's models are then searched for an equal one. It is empty if that fails too.
std::string model_name_of(const RunFiles& files);

// Returns a participant's runs, sorted by when they began and then by name.
std::vector<LoggedRun> runs_in_order(const std::string& study, const std::string& subject);

}  // namespace ambula
