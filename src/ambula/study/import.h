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
};

// Writes the recording as a run of `name`, whose task is ignored, and logs that. The trials of
// `classes` are marked as `recipe` expects them. The file itself is not changed. Returns the run,
// and adds to `warnings`. Throws an InputError, and adds no run, if the file or a class is
// unusable.
RunFiles import_recording(const RecordingImport& import, const RunName& name, const Recipe& recipe,
                          std::vector<std::string>& warnings);

// Copies a model to the participant's own, for use with the study named `recipe`, and logs that.
// Returns its name there.
std::string import_model(const std::string& path, const RunName& name, const std::string& recipe);

}  // namespace ambula
