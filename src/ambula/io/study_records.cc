#include "ambula/io/study_records.h"

#include <algorithm>
#include <array>
#include <string>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/study_layout.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

namespace fs = filesystem;

constexpr int kMaxLinks = 40;  // Linux follows no more symbolic links than this.
constexpr auto kDescriptions = std::to_array<std::string_view>(
    {"dataset_description.json", "participants.tsv", "participants.json"});

bool name_starts_with(const fs::path& path, std::string_view beginning) {
  return path.filename().string().starts_with(beginning);
}

bool is_study(const fs::path& folder) {
  std::error_code error;
  return fs::exists(folder / "dataset_description.json", error) ||
         fs::exists(folder / "derivatives/ambula", error);
}

// Only the folders' names are checked, not whether a study lies above them, since a participant's
// folder may be kept on another disk.
bool is_of_a_run(const fs::path& file) {
  const fs::path above = file.parent_path().parent_path();
  return file.parent_path().filename() == "eeg" &&
         name_starts_with(name_starts_with(above, "ses-") ? above.parent_path() : above, "sub-");
}

bool is_of_a_participant(const fs::path& file) {
  const fs::path folder = file.parent_path();
  if (folder.filename() == "models") return name_starts_with(folder.parent_path(), "sub-");
  const bool is_bids_table =
      name_starts_with(file, "sub-") &&
      (file.stem().string().ends_with("_scans") || file.stem().string().ends_with("_sessions"));
  return is_bids_table || file.filename() == "questionnaires.jsonl";
}

bool is_record(const fs::path& file) {
  if (is_of_a_run(file) || file.string().ends_with(kChangeLogFile) ||
      file.string().ends_with(kInventoryFile))
    return true;
  if (std::ranges::count(kDescriptions, file.filename().string()) > 0)
    return is_study(file.parent_path());
  bool is_original = false;
  for (fs::path folder = file.parent_path(); folder.has_relative_path();
       folder = folder.parent_path()) {
    if ((is_original || is_of_a_participant(file)) && is_study(folder)) return true;
    is_original = folder.filename() == "sourcedata";
  }
  return false;
}

}  // namespace

void require_not_a_study_record(const fs::path& output) {
  std::error_code error;
  fs::path path = fs::absolute(output, error);
  // Each link on the way counts, since a study's record may itself be a link into a store.
  for (int n_links = 0; n_links < kMaxLinks && fs::exists(fs::symlink_status(path, error));
       ++n_links) {
    const fs::path folder = fs::canonical(path.parent_path(), error);
    for (const fs::path& name : {path.lexically_normal(), folder / path.filename()}) {
      if (!is_record(name)) continue;
      fail(
          "{}: {} one of a study's records, and would be lost. Choose another output name, "
          "outside the study.",
          output.string(),
          n_links == 0 ? "this is" : fmt::format("this leads to {}, which is", name.string()));
    }
    if (!fs::is_symlink(path, error)) return;
    path = folder / fs::read_symlink(path, error);
  }
}

void require_not_a_study_recording(const fs::path& output) {
  require_not_a_study_record(output);
  if (!lower_case(output.string()).ends_with(".vhdr")) return;
  for (const char* companion : {".eeg", ".vmrk"})
    require_not_a_study_record(fs::path(output).replace_extension(companion));
}

}  // namespace ambula
