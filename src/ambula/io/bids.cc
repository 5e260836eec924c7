#include "ambula/io/bids.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/io/pending_work.h"
#include "ambula/io/run_manifest.h"
#include "ambula/io/study_layout.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

namespace fs = filesystem;

constexpr size_t kMaxLabelsInMessage = 12;
constexpr int kMaxDepth = 8;  // A link could otherwise lead round in a circle.

struct Entity {
  std::string_view key;
  std::string_view setting;
  std::string RunChoice::* wanted;
};
constexpr std::array kEntities{
    Entity{"sub", "subject", &RunChoice::subject}, Entity{"ses", "session", &RunChoice::session},
    Entity{"task", "task", &RunChoice::task}, Entity{"run", "run", &RunChoice::run}};

// Files that differ only in format are one run. The BrainVision file is preferred, since that is
// the one that Ambula wrote.
std::vector<std::string> runs_below(const fs::path& folder) {
  std::map<fs::path, fs::path> by_stem;
  std::error_code error;
  constexpr auto kOptions = fs::directory_options::skip_permission_denied |
                            fs::directory_options::follow_directory_symlink;
  for (auto entry = fs::recursive_directory_iterator(folder, kOptions, error);
       entry != fs::end(entry); entry.increment(error)) {
    fs::path path = entry->path();
    if (path.filename() == "derivatives" || path.filename() == "sourcedata" ||
        path.filename().string().starts_with('.') || entry.depth() >= kMaxDepth)
      entry.disable_recursion_pending();
    if (!has_bids_name(path)) continue;
    fs::path& chosen = by_stem[fs::path(path).replace_extension()];
    if (chosen.extension() != ".vhdr") chosen = std::move(path);
  }
  std::vector<std::string> runs;
  runs.reserve(by_stem.size());
  for (const auto& [stem, path] : by_stem) runs.push_back(path);
  std::ranges::sort(runs, precedes_naturally);
  return runs;
}

// "sub-01", "01" and "1" all choose sub-01.
bool is_chosen(const std::string& label, const std::string& wanted, std::string_view key) {
  return std::ranges::any_of(split(wanted, ','), [&](std::string one) {
    if (one.starts_with(std::string(key) + "-")) one.erase(0, key.size() + 1);
    if (key == "ses") std::erase(one, '-');  // A date may have dashes.
    const bool is_number = (one + label).find_first_not_of("0123456789") == std::string::npos;
    return one == label || (is_number && parse_number(one) == parse_number(label));
  });
}

std::vector<std::string> labels_of(std::span<const std::string> runs, std::string_view key) {
  std::set<std::string> labels;
  for (const std::string& run : runs) labels.insert(bids_entity(run, key));
  labels.erase("");
  return {labels.begin(), labels.end()};
}

void leave_out_excluded(std::vector<std::string>& runs,
                        std::map<std::string, std::string>& excluded) {
  std::map<fs::path, Exclusions> by_study;
  std::erase_if(runs, [&](const std::string& run) {
    const RunFiles files =
        RunFiles::of(fs::absolute(run).lexically_normal().replace_extension(".vhdr"));
    if (!by_study.contains(files.study)) by_study[files.study] = read_exclusions(files.study);
    Exclusions& exclusions = by_study[files.study];
    if (ended_without_samples(files))
      exclusions.emplace(files.stem.filename(), "It has no samples.");
    const auto found = exclusions.find(files.stem.filename());
    if (found != exclusions.end()) excluded[run] = found->second;
    return found != exclusions.end();
  });
}

// Returns the sidecar in one folder that has the most of the recording's entities and no other.
std::optional<std::string> sidecar_in(const fs::path& folder, std::span<const std::string> entities,
                                      std::string_view ending) {
  std::pair<size_t, std::string> best;
  std::error_code error;
  for (auto entry = fs::directory_iterator(folder, error); entry != fs::end(entry);
       entry.increment(error)) {
    const std::vector<std::string> parts = split(entry->path().filename().string(), '_');
    const bool applies = std::all_of(parts.begin(), parts.end() - 1, [&](const std::string& part) {
      return std::ranges::count(entities, part) > 0;
    });
    if (parts.back() == ending && applies) best = std::max(best, {parts.size(), entry->path()});
  }
  return best.first == 0 ? std::nullopt : std::optional(best.second);
}

}  // namespace

bool has_bids_name(const fs::path& path) {
  constexpr std::array kExtensions{".vhdr", ".edf", ".bdf", ".set", ".gdf", ".fif", ".xdf"};
  return path.filename().string().starts_with("sub-") && path.stem().string().ends_with("_eeg") &&
         std::ranges::count(kExtensions, lower_case(path.extension().string())) > 0;
}

std::string bids_entity(const fs::path& path, std::string_view key) {
  for (const std::string& part : split(path.filename().string(), '_')) {
    if (const auto [name, value] = split_once(part, '-'); name == key) return value;
  }
  return "";
}

std::vector<std::string> find_recordings(const std::string& path, const RunChoice& choice) {
  std::map<std::string, std::string> excluded;
  return find_recordings(path, choice, excluded);
}

std::vector<std::string> find_recordings(const std::string& path, const RunChoice& choice,
                                         std::map<std::string, std::string>& excluded) {
  if (std::error_code error; !fs::is_directory(path, error)) return {path};
  settle_study(study_around(path));
  std::vector<std::string> runs = runs_below(path);
  if (runs.empty() && lower_case(path).find(".mff") != std::string::npos)
    fail("{}: this is a recording of EGI's Net Station. Export it from there as EDF+.", path);
  if (runs.empty())
    fail(
        "{}: this folder holds no run named as in a BIDS study, such as sub-01_task-walk_eeg.edf. "
        "Give the recordings themselves.",
        path);
  for (const Entity& entity : kEntities) {
    const std::string& wanted = choice.*entity.wanted;
    if (wanted.empty()) continue;
    const std::vector<std::string> labels = labels_of(runs, entity.key);
    for (const std::string& one : split(wanted, ',')) {
      if (std::ranges::any_of(
              labels, [&](const std::string& label) { return is_chosen(label, one, entity.key); }))
        continue;
      fail("{}: no run fits {}. {}", path, setting(entity.setting, one),
           labels.empty() ? fmt::format("Its runs name no {}, so leave that out.", entity.setting)
                          : "Choose from: " + name_some(labels, kMaxLabelsInMessage) + ".");
    }
    std::erase_if(runs, [&](const std::string& run) {
      return !is_chosen(bids_entity(run, entity.key), wanted, entity.key);
    });
  }
  if (choice.run.empty()) leave_out_excluded(runs, excluded);
  if (runs.empty())
    fail("{}: all of these runs are excluded. Include one again in the console, or give its file.",
         path);
  return runs;
}

std::string find_one_recording(const std::string& path, const RunChoice& choice) {
  const std::vector<std::string> runs = find_recordings(path, choice);
  if (runs.size() == 1) return runs[0];
  std::vector<std::string> choices;
  for (const Entity& entity : kEntities) {
    if (const std::vector<std::string> labels = labels_of(runs, entity.key); labels.size() > 1)
      choices.push_back(fmt::format("{} ({})", setting(entity.setting), name_some(labels)));
  }
  fail("{}: this folder holds {} runs, and one is needed. {}.", path, runs.size(),
       choices.empty() ? "Give its file" : "Give its file, or choose it with " + join(choices));
}

std::optional<std::string> find_sidecar(const std::string& recording_path,
                                        std::string_view ending) {
  fs::path path(recording_path);
  const std::string stem = path.stem();
  if (!stem.ends_with("_eeg")) return {};
  std::error_code error;
  fs::path own = fs::path(path).replace_filename(stem.substr(0, stem.size() - 3).append(ending));
  if (fs::is_regular_file(own, error)) return own;
  if (!stem.starts_with("sub-")) return {};
  const std::vector<std::string> entities = split(stem, '_');
  for (fs::path folder = fs::absolute(path, error).lexically_normal().parent_path();;
       folder = folder.parent_path()) {
    const std::string name = folder.filename();
    const bool is_below_root =
        name == "eeg" || name.starts_with("ses-") || name.starts_with("sub-");
    if (!is_below_root && !fs::exists(folder / "dataset_description.json", error)) return {};
    if (auto found = sidecar_in(folder, entities, ending); found || !is_below_root) return found;
  }
}

}  // namespace ambula
