#include "ambula/io/run_manifest.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/io/checksums.h"
#include "ambula/io/json_files.h"
#include "ambula/io/named_rows.h"
#include "ambula/io/study_layout.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

namespace fs = filesystem;

constexpr int kManifestVersion = 1;

std::string ending_of(const RunFiles& run, const fs::path& path) {
  return path.filename().string().substr(run.stem.filename().string().size() + 1);
}

bool is_raw(const RunFiles& run, const fs::path& path) {
  return path == run.raw(ending_of(run, path));
}

Json& checksum_in(Json& manifest, const RunFiles& run, const std::string& path) {
  return manifest[is_raw(run, path) ? "raw" : "extra"][ending_of(run, path)];
}

bool is_manifest(const Json& json) {
  const auto has_checksums = [&](const char* key) {
    return json.contains(key) && json[key].is_object() &&
           std::ranges::all_of(json[key], [](const Json& one) { return one.is_object(); });
  };
  return has_checksums("raw") && has_checksums("extra") && json.value("id", Json()).is_string() &&
         json.value("version", Json()) == kManifestVersion;
}

// With `is_unfinished`, it returns those that a crash has left half written.
std::vector<std::string> files_named_after(const RunFiles& run, bool is_unfinished) {
  std::vector<std::string> paths;
  const std::string beginning = run.stem.filename().string() + "_";
  for (const fs::path stem : {run.raw(""), run.extra("")}) {
    std::error_code error;
    for (const fs::path& path : fs::directory_iterator(stem.parent_path(), error)) {
      if (path.filename().string().starts_with(beginning) && !fs::is_directory(path, error) &&
          (path.extension() == ".partial") == is_unfinished)
        paths.push_back(path);
    }
  }
  std::ranges::sort(paths);
  return paths;
}

bool has_content(const std::string& path) {
  std::error_code error;
  return fs::file_size(path, error) > 0 && !error;
}

// A scans.tsv that is not in the form that BIDS defines is left alone.
std::optional<NamedRows> scans_of(StudyChange& change, const RunFiles& run) {
  try {
    return NamedRows(change, scans_table(run), "filename");
  } catch (const InputError&) {
    return {};
  }
}

// The log is kept, since it may say why the run did not begin.
void take_out(const RunFiles& run) {
  StudyChange change(run.study);
  for (const std::string& path : files_of(run)) {
    if (path == run.extra("log.tsv") && has_content(path)) {
      change.move(path, run.study / kExtrasFolder / "unstarted" / (new_id() + "_log.tsv"));
    } else {
      fs::remove(path);  // This needs no room, so it works on a full disk too.
    }
  }
  std::error_code error;
  for (const fs::path& path : fs::directory_iterator(scans_table(run).parent_path(), error)) {
    if (path.string().starts_with(scans_table(run).string()) && path.extension() == ".partial")
      fs::remove(path);
  }
  if (auto scans = scans_of(change, run)) scans->remove(scan_name(run));
  change.commit();
  for (const fs::path& stem : {run.stem, kExtrasFolder / run.stem})
    remove_empty_parents(run.study, stem);
}

}  // namespace

Json new_manifest(const std::string& id) {
  return {{"version", kManifestVersion},
          {"id", id},
          {"raw", Json::object()},
          {"extra", Json::object()}};
}

Json read_manifest(const RunFiles& run) {
  const Json manifest = read_json_or_null(run.extra(kManifestEnding));
  return is_manifest(manifest) ? manifest : Json();
}

std::string run_id(const RunFiles& run) {
  const Json manifest = read_manifest(run);
  return manifest.is_null() ? id_from(run.stem.filename().string())
                            : manifest["id"].get<std::string>();
}

bool ended_without_samples(const RunFiles& run) {
  if (has_content(run.raw("eeg.eeg"))) return false;
  const Json manifest = read_manifest(run);
  return !manifest.is_null() && manifest["raw"].value("eeg.eeg", Json()) == checksum_of("");
}

std::vector<std::string> files_of(const RunFiles& run) { return files_named_after(run, false); }

Json sealed_manifest(const RunFiles& run) {
  Json manifest = new_manifest(run_id(run));
  for (const std::string& path : files_of(run)) {
    if (path != run.extra(kManifestEnding))
      checksum_in(manifest, run, path) = checksum_of_file(path);
  }
  return manifest;
}

void store_manifest(StudyChange& change, const RunFiles& run, const Json& manifest) {
  change.write(run.extra(kManifestEnding), to_text(manifest));
  change.add_to_inventory(run.extra(kManifestEnding));
}

void end_run(const RunFiles& run) {
  for (const std::string& path : files_named_after(run, true)) fs::remove(path);
  if (const Json known = read_manifest(run); !known.is_null() && !known["raw"].empty()) return;
  if (!has_content(run.raw("eeg.eeg")) && !has_content(run.extra("summary.json")))
    return take_out(run);
  const Json manifest = sealed_manifest(run);  // This can take seconds, so it precedes the lock.
  StudyChange change(run.study);
  store_manifest(change, run, manifest);
  change.commit();
}

void replace_in_run(StudyChange& change, const RunFiles& run, const std::string& path,
                    const std::string& old_part, const std::string& new_part) {
  const std::string before = change.read(path);
  std::string text = before;
  for (size_t at = text.find(old_part); at != std::string::npos;
       at = text.find(old_part, at + new_part.size()))
    text.replace(at, old_part.size(), new_part);
  if (text == before) return;
  Json manifest = Json::parse(change.read(run.extra(kManifestEnding)), nullptr, false);
  if (is_manifest(manifest) && checksum_in(manifest, run, path) == checksum_of(before)) {
    checksum_in(manifest, run, path) = checksum_of(text);
    change.write(run.extra(kManifestEnding), to_text(manifest));
  }
  change.write(path, std::move(text));
}

void move_run(StudyChange& change, const RunFiles& run, const RunFiles& to) {
  for (const char* ending : {"eeg.vhdr", "eeg.vmrk"})
    replace_in_run(change, run, run.raw(ending), run.stem.filename(), to.stem.filename());
  replace_in_run(change, run, run.extra("summary.json"), run.stem, to.stem);
  for (const std::string& path : files_of(run)) {
    const std::string ending = ending_of(run, path);
    change.move(path, is_raw(run, path) ? to.raw(ending) : to.extra(ending));
  }
  // Until now the identity of such a run came from its name.
  if (!is_taken(run.extra(kManifestEnding))) store_manifest(change, to, new_manifest(run_id(run)));
  change.add_to_inventory(to.extra(kManifestEnding));
  NamedRows::Cells cells;
  if (auto scans = scans_of(change, run)) {
    cells = scans->cells(scan_name(run));
    scans->remove(scan_name(run));
  }
  if (auto scans = scans_of(change, to)) scans->fill(scan_name(to), cells);
}

}  // namespace ambula
