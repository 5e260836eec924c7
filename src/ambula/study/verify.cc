#include "ambula/study/verify.h"

#include <algorithm>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/io/checksums.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/io/json_files.h"
#include "ambula/io/named_rows.h"
#include "ambula/io/run_manifest.h"
#include "ambula/io/study_layout.h"
#include "ambula/model/model.h"
#include "ambula/model/model_file.h"
#include "ambula/platform/filesystem.h"
#include "ambula/session/run_log.h"
#include "ambula/study/stored_models.h"

namespace ambula {
namespace {

namespace fs = filesystem;

// A run's length is stored to a tenth of a millisecond.
constexpr double kLengthToleranceS = 0.001;
constexpr size_t kFlawsInAWarning = 3;

bool may_be_edited(const std::string& path) {
  return path.ends_with("_events.tsv") || path.ends_with("_channels.tsv") ||
         path.ends_with("_eeg.json");
}

std::vector<fs::path> files_below(const fs::path& folder) {
  std::vector<fs::path> paths;
  std::error_code error;
  for (const fs::path& person : fs::directory_iterator(folder, error)) {
    if (!person.filename().string().starts_with("sub-")) continue;
    for (const fs::path& path : fs::recursive_directory_iterator(person, error))
      paths.push_back(path.lexically_relative(folder));
  }
  return paths;
}

// Returns the length that the run's summary states, or for an import its log.
std::optional<double> stated_length_s(const RunFiles& run) {
  if (const Json summary = read_json_or_null(run.extra("summary.json"));
      summary.contains("duration_s") && summary["duration_s"].is_number())
    return summary["duration_s"].get<double>();
  for (const Note& note : read_log(run)) {
    if (note.what == "imported_from") return note.time_s;
  }
  return {};
}

class Verifier {
 public:
  Verifier(std::string study, VerifyOptions options)
      : study_(std::move(study)), options_(std::move(options)) {}

  Verification check_all() {
    check_inventory();
    if (!list_subjects(study_).empty() && is_taken(fs::path(study_) / kExtrasFolder)) {
      for (const char* name : {"dataset_description.json", "participants.tsv"})
        require(fs::path(study_) / name);
    }
    check_lines(fs::path(study_) / kChangeLogFile);
    for (const std::string& subject : list_subjects(study_)) check_person(subject);
    std::set<fs::path> stems = stems_of_runs();
    for (const RunFiles& run : runs_under_way(study_)) {
      if (stems.erase(run.stem) > 0) result_.under_way.push_back(run.stem.filename());
    }
    for (const fs::path& stem : stems) {
      check_run({study_, stem});
      options_.progress("Verifying", static_cast<double>(++result_.n_runs) / stems.size());
    }
    return result_;
  }

 private:
  bool is_wanted(const fs::path& path) const {
    return in_study(path).find(options_.part) != std::string::npos;
  }

  std::string in_study(const fs::path& path) const {
    return path.lexically_normal().lexically_relative(fs::path(study_).lexically_normal());
  }

  // Only a file's first flaw is noted.
  void note(Flaw::Kind kind, const fs::path& path, const std::string& detail) {
    std::vector<Flaw>& flaws = kind == Flaw::Kind::kEdited ? result_.edited : result_.problems;
    if (is_wanted(path) && std::ranges::count(flaws, in_study(path), &Flaw::path) == 0)
      flaws.push_back({kind, in_study(path), detail});
  }

  bool require(const fs::path& path) {
    std::error_code error;
    if (fs::is_regular_file(path, error)) return true;
    note(Flaw::Kind::kMissing, path, "is missing");
    return false;
  }

  // Notes the file as damaged if reading it throws.
  template <typename Read>
  void try_to_read(const fs::path& path, const Read& read) {
    try {
      read();
    } catch (const InputError& error) {
      std::string why(without_full_stop(error.what()));
      if (why.starts_with(path.string() + ": ")) why.erase(0, path.string().size() + 2);
      note(Flaw::Kind::kDamaged, path, "cannot be read: " + why);
    }
  }

  void compare(const fs::path& path, const Json& checksum) {
    if (!is_wanted(path) || !require(path) || checksum.empty()) return;
    ++result_.n_files;
    const uint64_t n_bytes = checksum.value("bytes", uint64_t{0});
    const uint64_t size = fs::file_size(path);
    const bool may_grow = path.extension() == ".jsonl";
    try_to_read(path, [&] {
      if ((size == n_bytes || (may_grow && size > n_bytes)) &&
          (!options_.compares_content || checksum_of_file(path, n_bytes) == checksum))
        return;
      // A table that was edited still ends as a text does, and one that was cut off does not.
      const bool is_edited =
          may_be_edited(path) && size > 0 &&
          (size >= n_bytes || read_file(path).ends_with('\n') || read_file(path).ends_with('}'));
      note(is_edited ? Flaw::Kind::kEdited : Flaw::Kind::kDamaged, path,
           is_edited        ? "has been edited"
           : size < n_bytes ? fmt::format("is cut short: it has {} of {} bytes", size, n_bytes)
                            : "has changed since it was written");
    });
  }

  void check_inventory() {
    try_to_read(fs::path(study_) / kInventoryFile, [&] { inventory_ = read_inventory(study_); });
    for (const auto& [path, checksum] : inventory_.items()) {
      if (stays_inside(path)) compare(fs::path(study_) / path, checksum);
    }
  }

  // Lines that the inventory covers have been compared already, or accepted.
  void check_lines(const fs::path& path) {
    if (!is_taken(path) || !is_wanted(path)) return;
    try_to_read(path, [&] {
      const std::string text = read_file(path);
      const size_t n_known = std::min(
          inventory_.value(in_study(path), Json::object()).value("bytes", size_t{0}), text.size());
      size_t number = std::count(text.begin(), text.begin() + n_known, '\n');
      for (const std::string& line : split(std::string_view(text).substr(n_known), '\n')) {
        ++number;
        if (!line.empty() && !Json::accept(line))
          note(Flaw::Kind::kDamaged, path, fmt::format("is damaged in line {}", number));
      }
    });
  }

  void check_person(const std::string& subject) {
    check_lines(subject_extras(study_, subject) / "questionnaires.jsonl");
    std::error_code error;
    for (const fs::path& path : fs::directory_iterator(models_folder(study_, subject), error)) {
      if (!is_wanted(path)) continue;
      if (path.extension() == ".json") {
        require(fs::path(path).replace_extension(".model"));
        if (options_.compares_content && read_json_or_null(path).is_null())
          note(Flaw::Kind::kDamaged, path, "is damaged");
      }
      if (path.extension() == ".model" && options_.compares_content &&
          !inventory_.contains(in_study(path)))
        try_to_read(path, [&] { load_model(path); });
    }
  }

  // A run is known by any trace of it, so that one which has lost its header is still found.
  std::set<fs::path> stems_of_runs() {
    std::set<fs::path> stems;
    const auto add = [&](const std::string& path, std::initializer_list<std::string> endings) {
      for (const std::string& ending : endings) {
        if (path.ends_with("_" + ending) && fs::path(path).parent_path().filename() == "eeg" &&
            is_wanted(fs::path(study_) / path))
          stems.insert(path.substr(0, path.size() - ending.size() - 1));
      }
    };
    for (const fs::path& path : files_below(study_)) {
      add(path, {"eeg.vhdr", "eeg.eeg", "eeg.vmrk"});
      if (!path.string().ends_with("_scans.tsv")) continue;
      try_to_read(study_ / path, [&] {
        for (const std::string& row : split(decode_text(read_file(study_ / path)), '\n')) {
          const fs::path scan = split(row, '\t')[0];
          if (stays_inside(scan)) add(path.parent_path() / scan, {"eeg.vhdr"});
        }
      });
    }
    for (const fs::path& path : files_below(fs::path(study_) / kExtrasFolder)) {
      if (path.string().find("/former-code-") == std::string::npos &&
          path.string().find("/from-") == std::string::npos)
        add(path, {"log.tsv", kManifestEnding});
    }
    return stems;
  }

  void check_run(const RunFiles& run) {
    const Json manifest = read_manifest(run);
    if (manifest.is_null() && is_taken(run.extra(kManifestEnding)))
      note(Flaw::Kind::kDamaged, run.extra(kManifestEnding), "is damaged");
    if (manifest.is_null() || manifest["raw"].empty()) return check_without_checksums(run);
    for (const char* ending : {"eeg.vhdr", "eeg.eeg"}) require(run.raw(ending));
    for (const auto& [ending, checksum] : manifest["raw"].items())
      compare(run.raw(ending), checksum);
    for (const auto& [ending, checksum] : manifest["extra"].items())
      compare(run.extra(ending), checksum);
  }

  void check_without_checksums(const RunFiles& run) {
    result_.without_checksums.push_back(run.stem.filename());
    const size_t n_problems = result_.problems.size();
    require(run.raw("eeg.vhdr"));
    // Another program's run may name its parts otherwise, and has none of Ambula's own.
    const std::vector<std::string> files = files_of(run);
    const bool is_own = std::ranges::any_of(
        files, [&](const std::string& path) { return path.starts_with(run.extra("")); });
    if (is_own) {
      for (const char* ending : {"eeg.eeg", "eeg.vmrk", "events.tsv", "channels.tsv", "eeg.json"})
        require(run.raw(ending));
      require(run.extra("log.tsv"));
    }
    if (is_taken(run.extra("summary.json")) &&
        read_json_or_null(run.extra("summary.json")).is_null())
      note(Flaw::Kind::kDamaged, run.extra("summary.json"), "is damaged");
    if (result_.problems.size() > n_problems) return;
    try_to_read(run.raw("eeg.vhdr"), [&] {
      // The format's own reader looks at no sample, which keeps this quick.
      const RecordingInfo info = open_brainvision(run.raw("eeg.vhdr"), {})->info();
      const double length_s = info.n_samples / info.sampling_rate_hz;
      if (const auto stated_s = stated_length_s(run);
          stated_s && length_s < *stated_s - kLengthToleranceS)
        note(Flaw::Kind::kDamaged, run.raw("eeg.eeg"),
             fmt::format("is cut short: it has {:g} of {:g} s", length_s, *stated_s));
    });
    if (const std::string model = run.extra("model.safetensors");
        options_.compares_content && is_taken(model))
      try_to_read(model, [&] { load_model(model); });
  }

  std::string study_;
  VerifyOptions options_;
  Json inventory_ = Json::object();
  Verification result_;
};

bool is_a_study(const fs::path& folder) {
  return is_taken(folder / "dataset_description.json") || is_taken(folder / kExtrasFolder);
}

void drop_scans_without_runs(StudyChange& change) {
  for (const fs::path& path : files_below(change.study())) {
    if (!path.string().ends_with("_scans.tsv")) continue;
    NamedRows scans(change, change.study() / path, "filename");
    for (const std::string& name : scans.names()) {
      if (!is_taken(change.study() / path.parent_path() / name)) scans.remove(name);
    }
  }
}

}  // namespace

Verification verify_study(const std::string& study, const VerifyOptions& options) {
  if (!is_a_study(study))
    fail("{}: this is no study. Give the folder that has dataset_description.json.", study);
  settle_study(study);
  return Verifier(study, options).check_all();
}

void accept_study(const std::string& study) {
  const Verification found = verify_study(study);
  std::vector<std::pair<RunFiles, Json>> manifests;
  for (const RunFiles& run : find_runs(study)) {
    if (std::ranges::count(found.under_way, run.stem.filename().string()) == 0)
      manifests.emplace_back(run, sealed_manifest(run));
  }
  std::vector<std::string> files = each(found.problems, &Flaw::path);
  std::ranges::copy(each(found.edited, &Flaw::path), std::back_inserter(files));
  if (std::ranges::count(files, kInventoryFile) > 0) fs::remove(fs::path(study) / kInventoryFile);
  StudyChange change(study);
  for (const auto& [run, manifest] : manifests) {
    if (is_taken(run.raw("eeg.vhdr")) && manifest != read_manifest(run))
      store_manifest(change, run, manifest);
  }
  for (const std::string& name : files) {
    const fs::path path = fs::path(study) / name;
    if (!is_taken(path)) {
      change.drop_from_inventory(path);
    } else if (path.parent_path().filename() != "eeg" && path.extension() != ".json") {
      change.add_to_inventory(path, checksum_of_file(path));
    }
  }
  drop_scans_without_runs(change);
  if (!files.empty()) change.log("accept", {{"files", files}});
  change.commit();
}

std::vector<std::string> damage_warnings(const std::string& study, const VerifyOptions& options) {
  if (!is_taken(fs::path(study) / kExtrasFolder)) return {};
  try {
    const std::vector<Flaw> problems = verify_study(study, options).problems;
    if (problems.empty()) return {};
    const auto short_text = [](const Flaw& flaw) {
      return fs::path(flaw.path).filename().string() + " " + flaw.detail;
    };
    return {fmt::format(
        "The study's records are not whole: {}. Restore them from a backup; `ambula verify` lists "
        "them all.",
        name_some(each(problems, short_text), kFlawsInAWarning))};
  } catch (const std::exception& error) {
    return {fmt::format("The study's records cannot be checked. {}", error.what())};
  }
}

std::vector<std::string> damage_warnings(std::span<const std::string> paths) {
  std::vector<std::string> warnings;
  for (const std::string& given : paths) {
    if (given.empty()) continue;
    const fs::path path = (fs::absolute(given) / "").lexically_normal().parent_path();
    const fs::path study = study_around(given);
    std::string part = study == path ? "" : path.lexically_relative(study).string();
    // A run's files share all of their name but its ending.
    if (!part.empty())
      part = fs::is_directory(path) ? part + "/" : part.substr(0, part.rfind('_') + 1);
    std::ranges::move(damage_warnings(study, {.part = part}), std::back_inserter(warnings));
  }
  return distinct(warnings);
}

}  // namespace ambula
