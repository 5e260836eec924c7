// Checks that a study's records are all there, and whole.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/progress.h"

namespace ambula {

struct Flaw {
  // An edited file is one that a lab may correct by hand, such as events.tsv. That is no failure.
  enum class Kind { kMissing, kDamaged, kEdited };

  Kind kind = Kind::kMissing;
  std::string path;    // It is relative to the study.
  std::string detail;  // It continues a sentence that begins with the path.

  std::string text() const { return path + " " + detail + "."; }
};

struct VerifyOptions {
  bool compares_content = true;  // Without it only sizes are compared, which is quick.
  std::string part;  // If it is given, only the files whose paths contain it are checked.
  Progress progress = ignore_progress;
};

struct Verification {
  std::vector<Flaw> problems;
  std::vector<Flaw> edited;
  size_t n_runs = 0;
  size_t n_files = 0;  // Those that were compared with a checksum.
  // These name runs. Releases 0.1 and 0.2 wrote no checksums, so their runs are only opened, and
  // compared with their own summaries.
  std::vector<std::string> without_checksums;
  std::vector<std::string> under_way;  // These are not checked.
};

// It first settles what a crash has left. Throws an InputError if the folder is no study.
Verification verify_study(const std::string& study, const VerifyOptions& options = {});

// Takes the study as it is now for the right one, and logs which flaws that covers. Runs without
// checksums get them. A run that has lost its header or samples must be restored or wholly deleted.
void accept_study(const std::string& study);

// Returns a warning for people if there are problems. It never throws an InputError.
std::vector<std::string> damage_warnings(const std::string& study, const VerifyOptions& options);
// Does so for what a report is given: studies, folders in them, or their runs.
std::vector<std::string> damage_warnings(std::span<const std::string> paths);

}  // namespace ambula
