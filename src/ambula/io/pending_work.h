// Work on a study that has begun and not ended: a change, an import or a run. Each has a hidden
// folder, in which it holds a lock that ends with its process. So the next program to open the
// study can tell what a crash has left, and finishes it or takes it back.
#pragma once

#include <string>
#include <vector>

#include "ambula/io/study.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

// The paths are relative to the study. No step's `from` may be any step's `to`, so that a step has
// been done exactly if its `from` has gone.
struct RenameStep {
  filesystem::path from;
  filesystem::path to;
};

class PendingWork {
 public:
  // Throws an InputError if the study cannot be written to.
  explicit PendingWork(std::string study);
  // Settles the work as after a crash. What cannot be settled now is left for the next program.
  ~PendingWork();
  PendingWork(const PendingWork&) = delete;
  PendingWork& operator=(const PendingWork&) = delete;

  // What is left in this folder is deleted at the end.
  const filesystem::path& folder() const { return folder_; }

  // Does all steps or none, whatever happens to the process. The study must be locked.
  void rename_all(const std::vector<RenameStep>& steps);

  // Creates a run as create_run() does. When this work ends, the run gets its checksums. If it has
  // neither a sample nor a summary by then, it never began, and is taken out of the study.
  RunFiles begin_run(const RunName& name, const RecordingInfo& info);

 private:
  std::string study_;
  filesystem::path folder_;
  int descriptor_ = -1;
};

// Returns the runs that any process is recording.
std::vector<RunFiles> runs_under_way(const std::string& study);

// Call this before reading a study. It waits for a change that is being made, and settles what a
// crash has left. Throws an InputError if a change is half made and cannot be finished.
void settle_study(const std::string& study);
// Does the settling, for StudyLock.
void settle_abandoned_work(const std::string& study);

}  // namespace ambula
