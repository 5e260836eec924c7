// Takes recordings and models that were made elsewhere into a study.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "ambula/io/study.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

// The protocol's name in the log of a run that was imported.
inline constexpr const char* kImportedProtocol = "imported";

struct RecordingImport {
  std::string path;
  ReadOptions reading;
  // Says which of the file's events are each of the recipe's classes. If it is empty, the events
  // are left as they are.
  std::vector<ClassRule> classes;
  // With no `classes`, these give other times to the trials that the recipe itself finds.
  double start_s = 0;
  std::optional<double> duration_s;
  bool may_repeat = false;  // It is taken even if the study has the same samples.
};

// Returns a warning if the EEG is far larger or smaller than EEG is, as with a wrong unit.
std::optional<std::string> doubt_on_amplitude(const std::string& path, const ReadOptions& reading);

// Writes the recording as a run of `name`, whose task is ignored, and logs that. The trials of
// `classes` are marked as `recipe` expects them. The file itself is not changed. Returns the run,
// and adds to `warnings`. Throws an InputError, and adds no run, if the file or a class is
// unusable, if a unit that was given makes it unlike EEG, or if a run that counts has the same
// samples.
RunFiles import_recording(const RecordingImport& import, const RunName& name, const Recipe& recipe,
                          std::vector<std::string>& warnings);

// Copies a model to the participant's own, for use with the study named `recipe`, and logs that.
// Returns its name there. Throws an InputError if they have that model for that study already.
std::string import_model(const std::string& path, const RunName& name, const std::string& recipe);

}  // namespace ambula
