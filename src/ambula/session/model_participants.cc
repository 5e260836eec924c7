#include "ambula/session/model_participants.h"

#include <algorithm>
#include <set>

#include "ambula/core/text.h"
#include "ambula/io/json_files.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

namespace fs = filesystem;

// Returns "P01" for "sub-P01_task-walk.vhdr", and an empty string for a name that is not BIDS.
std::string subject_in(const std::string& name) {
  const auto [entity, label] = split_once(name.substr(0, name.find_first_of("_.")), '-');
  return entity == "sub" ? label : "";
}

std::string subject_of_folder(const std::string& path) {
  std::error_code error;
  for (fs::path folder = fs::weakly_canonical(path, error).parent_path();
       folder.has_relative_path(); folder = folder.parent_path()) {
    if (folder.parent_path().string().ends_with("derivatives/ambula"))
      return subject_in(folder.filename());
  }
  return "";
}

}  // namespace

std::vector<std::string> participants_of(const Model& model, const std::string& path) {
  // After a code was corrected, the record beside the model knows better than the names in it.
  const Json record = read_json_or_null(fs::path(path).replace_extension(".json"));
  if (record.contains("participants") && !record["participants"].empty() &&
      !subject_of_folder(path).empty())
    return record["participants"];
  std::set<std::string> subjects;
  for (const TrainingFile& file : model.training_files) subjects.insert(subject_in(file.name));
  subjects.erase("");
  if (subjects.empty()) subjects.insert(subject_of_folder(path));
  subjects.erase("");
  return {subjects.begin(), subjects.end()};
}

bool is_of_others(std::span<const std::string> participants, const std::string& subject) {
  return !participants.empty() && std::ranges::count(participants, subject) == 0;
}

}  // namespace ambula
