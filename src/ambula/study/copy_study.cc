#include "ambula/study/copy_study.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <map>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/design/allocation.h"
#include "ambula/design/controlled_trial.h"
#include "ambula/io/change_log.h"
#include "ambula/io/checksums.h"
#include "ambula/io/letter_case.h"
#include "ambula/io/run_manifest.h"
#include "ambula/io/study_layout.h"
#include "ambula/platform/file.h"
#include "ambula/platform/filesystem.h"
#include "ambula/study/groups.h"
#include "ambula/study/refile.h"
#include "ambula/study/verify.h"

namespace ambula {
namespace {

namespace fs = filesystem;

constexpr uint64_t kCopiedPieceBytes = 1 << 20;
constexpr size_t kDeepestFolder = 32;

// Each file's size and time, by its path in the study. Links are followed, since a copy of a link
// would be no backup.
using Listing = std::map<fs::path, std::pair<uint64_t, fs::file_time_type>>;

Listing list_study(const fs::path& study) {
  Listing files;
  for (fs::recursive_directory_iterator entry(study,
                                              fs::directory_options::follow_directory_symlink);
       entry != fs::end(entry); ++entry) {
    const fs::path name = entry->path().filename();
    if (std::cmp_greater(entry.depth(), kDeepestFolder))
      fail("{}: this folder's links lead in a circle. Remove one.", entry->path().string());
    if (name == kPendingFolder) entry.disable_recursion_pending();
    if (entry->is_regular_file() && name != ".ambula.lock" && name.extension() != ".partial")
      files[entry->path().lexically_relative(study)] = {entry->file_size(),
                                                        entry->last_write_time()};
  }
  return files;
}

void require_whole(const std::string& study, const std::string& name,
                   const VerifyOptions& options) {
  const Verification found = verify_study(study, options);
  if (!found.under_way.empty())
    fail("{}: {} is being recorded. Wait until that run has ended.", name, found.under_way[0]);
  if (!found.problems.empty())
    fail("{}: it is not whole. {} Run `ambula verify` on it, which says what to do.", name,
         found.problems[0].text());
}

void copy_and_compare(const fs::path& from, const fs::path& to) {
  make_folder(to.parent_path());
  const InputFile original(from);
  OutputFile copy(to);
  for (uint64_t offset = 0; offset < original.size(); offset += kCopiedPieceBytes)
    copy.write(original.read(offset, std::min(kCopiedPieceBytes, original.size() - offset)));
  copy.commit();
  if (checksum_of_file(to) != checksum_of_file(from))
    fail("{}: its copy differs from it. Try again, and check both disks.", from.string());
  // Not every disk keeps these, and the copy is good without them.
  std::error_code error;
  fs::last_write_time(to, fs::last_write_time(from), error);
  fs::permissions(to, fs::status(from).permissions() | fs::perms::owner_write, error);
}

// The study is not locked, since a run could then not begin. So it is compared again at the end.
void copy_whole(const std::string& study, const fs::path& folder, const Progress& progress) {
  require_whole(study, study, {.progress = progress});
  const Listing files = list_study(study);
  size_t n_done = 0;
  for (const auto& [path, state] : files) {
    copy_and_compare(study / path, folder / path);
    progress("Copying", static_cast<double>(++n_done) / files.size());
  }
  settle_study(study);
  if (list_study(study) != files)
    fail("{}: it changed while it was copied. Try again when nobody works in it.", study);
}

// A folder beside the wanted one, which takes its name when it is complete.
class DraftFolder {
 public:
  DraftFolder(const std::string& wanted, const std::vector<Site>& sites)
      : wanted_((fs::weakly_canonical(fs::absolute(wanted)) / "").parent_path()),
        path_(fmt::format("{}.{}.partial", wanted_.string(), new_id())) {
    if (is_taken(wanted_) && !(fs::is_directory(wanted_) && fs::is_empty(wanted_)))
      fail("{}: it exists, and nothing is overwritten. Name a new folder.", wanted);
    for (const Site& site : sites) {
      if (stays_inside(wanted_.lexically_relative(fs::weakly_canonical(fs::absolute(site.study)))))
        fail("{}: this lies inside the study {}. Name a folder elsewhere.", wanted, site.study);
    }
    make_folder(path_);
  }
  ~DraftFolder() {
    std::error_code error;
    fs::remove_all(path_, error);
  }
  DraftFolder(const DraftFolder&) = delete;
  DraftFolder& operator=(const DraftFolder&) = delete;

  fs::path study(size_t site) const { return path_ / std::to_string(site + 1); }

  // The first site's copy becomes the wanted folder.
  Copied finish(const VerifyOptions& options) const {
    require_whole(study(0), "The copy", options);
    Copied copied{list_subjects(study(0)).size(), find_runs(study(0)).size()};
    for (const auto& [path, state] : list_study(study(0))) copied.n_bytes += state.first;
    if (!platform::rename_file(study(0), wanted_))
      fail("{}: {}. Name a new folder.", wanted_.string(), std::strerror(errno));
    return copied;
  }

 private:
  fs::path wanted_;
  fs::path path_;
};

void require_apart(const std::vector<Site>& sites) {
  std::map<std::string, const Site*> by_code;
  std::map<std::string, const Site*> by_run;
  for (const Site& site : sites) {
    for (const RunFiles& run : find_runs(site.study)) {
      // The identity of a run without a manifest is only its name.
      if (read_manifest(run).is_null() || read_manifest(run)["raw"].empty()) continue;
      if (const auto [other, is_new] = by_run.emplace(run_id(run), &site); other->second != &site)
        fail(
            "{} and {} both hold the run {}, which would count twice. Merge the sites' own "
            "studies.",
            other->second->study, site.study, run.stem.filename().string());
    }
  }
  for (const Site& site : sites) {
    for (const std::string& subject : list_subjects(site.study)) {
      const std::string code = bids_label(site.prefix + subject, "sub", "A code with its prefix");
      // Some disks do not tell letter case apart.
      if (const auto [other, is_new] = by_code.emplace(lower_case(code), &site);
          other->second != &site)
        fail("{} and {} both have a participant {}. Give each study a {} for its codes.",
             other->second->study, site.study, code, setting("prefix"));
    }
  }
}

// Arms follow from the design, so under another one a site's people would change theirs.
void require_one_design(const std::vector<Site>& sites) {
  std::optional<TrialDesign> first;
  for (const Site& site : sites) {
    const std::optional<ControlledTrial> trial = read_trial(site.study);
    if (!trial) continue;
    if (first && !allocate_alike(*first, trial->design))
      fail(
          "{}: its trial allocates people by another design than an earlier site's. Report each "
          "study by itself.",
          site.study);
    first = trial->design;
  }
}

// The longest code goes first, since a shorter one with the prefix may become it.
void add_prefix(const std::string& study, const std::string& prefix,
                std::vector<std::string>& warnings) {
  if (prefix.empty()) return;
  std::vector<std::string> subjects = list_subjects(study);
  std::ranges::stable_sort(subjects, std::greater(), &std::string::size);
  for (const std::string& subject : subjects)
    std::ranges::move(
        refile(study, {.subject = subject, .to_subject = prefix + subject, .is_new = true})
            .warnings,
        std::back_inserter(warnings));
}

// Each entry is marked with its site, to which its corrections are then confined.
std::string log_of_site(const std::string& study, size_t site) {
  std::string text;
  for (Json change : read_changes_as_written(study)) {
    change["site"] = fmt::format("{}/{}", site + 1, text_in(change, "site"));
    text += change.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
  }
  return text;
}

void join_participants(const std::string& site, StudyChange& merged,
                       std::vector<std::string>& warnings) {
  for (const auto& [subject, group] : read_groups(site)) {
    if (const std::string other = similar_group(merged.study(), group); !other.empty())
      warnings.push_back(fmt::format(
          "The groups '{}' and '{}' look alike. If they are one, spell them alike.", other, group));
  }
  for (const std::string& subject : list_subjects(site)) {
    require_distinct_code(merged.study(), subject);
    if (const std::string other = similar_subject(merged.study(), subject); !other.empty())
      warnings.push_back(fmt::format("The codes {} and {} look alike.", other, subject));
  }
  StudyChange unchanged(site);
  const NamedRows rows = participant_rows(unchanged);
  NamedRows all = participant_rows(merged);
  for (const std::string& name : rows.names()) all.fill(name, rows.cells(name));
}

// Moves the files of a site's copy into the first site's.
void join_site(const std::string& site, size_t number, const std::string& study,
               std::vector<std::string>& warnings) {
  StudyChange merged(study);
  join_participants(site, merged, warnings);
  const Json inventory = read_inventory(site);
  const fs::path aside = fmt::format("sourcedata/site-{}", number + 1);
  for (const auto& [path, state] : list_study(site)) {
    if (path == kChangeLogFile || path == kInventoryFile || path == "participants.tsv") continue;
    // A site's originals stay together, since their names say nothing.
    const bool is_original = path.string().starts_with("sourcedata/imported/");
    fs::path to = is_original ? aside / path.lexically_relative("sourcedata") : path;
    if (is_taken(study / to)) {
      if (checksum_of_file(study / to) == checksum_of_file(site / path)) continue;
      for (to = aside / path; is_taken(study / to);)
        to = aside / "more" / to.lexically_relative(aside);
      if (path.filename() != "dataset_description.json" && path.filename() != "report.html" &&
          path.parent_path().filename() != "report_tables" &&
          std::ranges::count(path, fs::path("report_people")) == 0)
        warnings.push_back(fmt::format("The sites' {} differ. That of site {} is kept as {}.",
                                       path.string(), number + 1, to.string()));
    }
    make_folder((study / to).parent_path());
    if (!platform::rename_file(site / path, study / to))
      fail("{}: {}. Make room on the disk, and merge again.", to.string(), std::strerror(errno));
    if (inventory.contains(path.string()))
      merged.add_to_inventory(study / to, inventory[path.string()]);
  }
  merged.commit();
}

}  // namespace

Copied back_up_study(const std::string& study, const std::string& folder,
                     const Progress& progress) {
  const DraftFolder draft(folder, {{study}});
  copy_whole(study, draft.study(0), progress);
  // Each file has just been compared with an original that was verified.
  return draft.finish({.compares_content = false});
}

Copied merge_studies(const std::vector<Site>& sites, const std::string& folder,
                     const Progress& progress) {
  if (sites.size() < 2) fail("A merge needs two studies or more. Name each one's folder.");
  require_apart(sites);
  require_one_design(sites);
  const DraftFolder draft(folder, sites);
  const fs::path study = draft.study(0);
  std::vector<std::string> warnings;
  std::string log;
  for (size_t i = 0; i < sites.size(); ++i) {
    copy_whole(sites[i].study, draft.study(i), progress);
    add_prefix(draft.study(i), sites[i].prefix, warnings);
    // Later entries prevail, so the first site's come last.
    log.insert(0, log_of_site(draft.study(i), i));
    if (i > 0) join_site(draft.study(i), i, study, warnings);
  }
  {
    StudyChange change(study);
    change.write(study / kChangeLogFile, log);
    change.drop_from_inventory(study / kChangeLogFile);
    change.log("merge", {{"studies", each(sites, [](const Site& site) {
                            return fs::canonical(site.study).filename().string();
                          })}});
    change.commit();
  }
  Copied copied = draft.finish({.progress = progress});
  copied.warnings = distinct(warnings);
  return copied;
}

}  // namespace ambula
