#include "ambula/io/study_change.h"

#include <algorithm>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/io/change_log.h"
#include "ambula/io/checksums.h"
#include "ambula/io/json_files.h"
#include "ambula/io/study_layout.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

namespace fs = filesystem;

constexpr int kInventoryVersion = 1;

Json inventory_or_null(const std::string& study) {
  try {
    return read_inventory(study);
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace

Json read_inventory(const std::string& study) {
  const fs::path path = fs::path(study) / kInventoryFile;
  if (!is_taken(path)) return Json::object();
  const Json stored = read_json_or_null(path);
  const auto is_entry = [](const Json& entry) { return entry.is_object(); };
  if (!stored.contains("records") || stored.value("version", Json()) != kInventoryVersion ||
      !stored["records"].is_object() || !std::ranges::all_of(stored["records"], is_entry))
    fail("{}: it is damaged, or a later release wrote it.", path.string());
  return stored["records"];
}

StudyChange::StudyChange(std::string study, std::unique_ptr<PendingWork> work)
    : study_(std::move(study)),
      lock_(study_),
      work_(std::move(work)),
      inventory_(inventory_or_null(study_)) {}

std::string StudyChange::in_study(const fs::path& path) const {
  return path.lexically_normal().lexically_relative(fs::path(study_).lexically_normal());
}

std::string StudyChange::read(const fs::path& path) const {
  if (const auto found = written_.find(in_study(path)); found != written_.end())
    return found->second;
  return is_taken(path) && !takes_away(path) ? read_file(path) : "";
}

void StudyChange::write(const fs::path& path, std::string bytes) {
  removed_.erase(in_study(path));
  written_[in_study(path)] = std::move(bytes);
}

size_t StudyChange::append_line(const fs::path& path, const Json& line) {
  std::string text = read(path);
  // A file that has been damaged keeps its old checksum, or the damage would be hidden.
  const Json known = inventory_.contains(in_study(path)) ? inventory_[in_study(path)] : Json();
  const bool is_whole =
      known.empty() || checksum_of(text.substr(0, known.value("bytes", size_t{0}))) == known;
  if (!text.empty() && text.back() != '\n') text += '\n';
  text += line.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
  if (is_whole) add_to_inventory(path, checksum_of(text));
  const size_t number = std::ranges::count(text, '\n');
  write(path, std::move(text));
  return number;
}

void StudyChange::move(const fs::path& from, const fs::path& to) {
  if (is_taken(to)) fail("{}: this file is in the way. Move it elsewhere.", to.string());
  if (inventory_.contains(in_study(from))) add_to_inventory(to, Json(inventory_[in_study(from)]));
  drop_from_inventory(from);
  if (!written_.contains(in_study(from))) {
    moved_[in_study(from)] = in_study(to);
    return;
  }
  write(to, read(from));
  remove(from);
}

void StudyChange::remove(const fs::path& path) {
  written_.erase(in_study(path));
  removed_.insert(in_study(path));
  drop_from_inventory(path);
}

bool StudyChange::takes_away(const fs::path& path) const {
  return moved_.contains(in_study(path)) || removed_.contains(in_study(path));
}

void StudyChange::add_to_inventory(const fs::path& path, const Json& entry) {
  if (inventory_.is_null()) return;
  inventory_[in_study(path)] = entry;
  has_new_inventory_ = true;
}

void StudyChange::drop_from_inventory(const fs::path& path) {
  if (inventory_.is_object() && inventory_.erase(in_study(path)) > 0) has_new_inventory_ = true;
}

void StudyChange::log(const std::string& what, const Json& details) {
  append_line(fs::path(study_) / kChangeLogFile, new_change(what, details));
}

void StudyChange::commit() {
  if (has_new_inventory_)
    written_[kInventoryFile] = to_text({{"version", kInventoryVersion}, {"records", inventory_}});
  if (written_.empty() && moved_.empty() && removed_.empty()) return;
  if (!work_) work_ = std::make_unique<PendingWork>(study_);
  std::vector<RenameStep> steps;
  const auto spare_name = [&] { return work_->folder() / std::to_string(steps.size()); };
  for (const auto& [from, to] : moved_) steps.push_back({from, to});
  for (const auto& [path, bytes] : written_) {
    if (moved_.contains(path)) throw std::logic_error(path + " is written after it was moved.");
    try {
      write_file(spare_name(), bytes);
    } catch (const InputError&) {
      fail("{}: the study cannot be written to, and was not changed. Make room on its disk.",
           study_);
    }
    // A file that a lab shares, or keeps private, stays so.
    std::error_code error;
    if (const fs::file_status old = fs::status(fs::path(study_) / path, error); !error)
      fs::permissions(spare_name(), old.permissions(), error);
    steps.push_back({in_study(spare_name()), path});
  }
  for (const std::string& path : removed_) steps.push_back({path, in_study(spare_name())});
  work_->rename_all(steps);
  work_.reset();
}

}  // namespace ambula
