// A run's manifest has its identity, which no correction changes, and the checksum of each of its
// files by the ending of that file's name. Runs of releases 0.1 and 0.2 have none.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "ambula/io/study_change.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

inline constexpr const char* kManifestEnding = "manifest.json";

// The checksums come when the run ends. Those under "raw" are of RunFiles::raw(), and those under
// "extra" of RunFiles::extra().
Json new_manifest(const std::string& id);
// Returns null if the run has none that can be read.
Json read_manifest(const RunFiles& run);
std::string run_id(const RunFiles& run);
// Whether its source never gave one. A run that has lost its samples since is not such a one.
bool ended_without_samples(const RunFiles& run);

// Returns the paths of the run's files, with those of other programs that are named after it.
std::vector<std::string> files_of(const RunFiles& run);

// Returns a manifest with the checksums of the run's files as they are now.
Json sealed_manifest(const RunFiles& run);
// Stores it, and lists it in the study's inventory.
void store_manifest(StudyChange& change, const RunFiles& run, const Json& manifest);
// Seals a run that is no longer recorded, or takes it out of the study if it never began.
void end_run(const RunFiles& run);

// Replaces each `old_part` in one of the run's files. Its checksum follows, unless it was wrong.
void replace_in_run(StudyChange& change, const RunFiles& run, const std::string& path,
                    const std::string& old_part, const std::string& new_part);
// Gives a run's files the name of `to`, and moves its row of scans.tsv.
void move_run(StudyChange& change, const RunFiles& run, const RunFiles& to);

}  // namespace ambula
