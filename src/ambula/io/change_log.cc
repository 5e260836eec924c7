#include "ambula/io/change_log.h"

#include <array>
#include <ctime>
#include <filesystem>

#include "ambula/core/error.h"
#include "ambula/io/json_files.h"

namespace ambula {
namespace {

std::string path_of_log(const std::string& study) {
  return std::filesystem::path(study) / "derivatives/ambula/changes.jsonl";
}

std::string local_time() {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  localtime_r(&now, &local);
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%T%z", &local)};
}

}  // namespace

void log_change(const std::string& study, const std::string& what, const Json& details) {
  Json line{{"version", kChangeLogVersion}, {"time", local_time()}, {"what", what}};
  line.update(details);
  append_json_line(path_of_log(study), line);
}

std::vector<Json> read_changes(const std::string& study) {
  std::vector<Json> changes = read_json_lines(path_of_log(study));
  std::erase_if(changes, [](const Json& change) { return !change.contains("what"); });
  for (const Json& change : changes) {
    if (change.value("version", Json()) > kChangeLogVersion)
      fail("{}: a later release of Ambula wrote this. Install that release.", path_of_log(study));
  }
  return changes;
}

Exclusions read_exclusions(const std::string& study) {
  Exclusions exclusions;
  for (const Json& change : read_changes(study)) {
    const std::string run = change.value("run", "");
    if (change["what"] == "exclude") exclusions[run] = change.value("reason", "");
    if (change["what"] == "include") exclusions.erase(run);
    if (change["what"] != "move_run") continue;
    // The old name is free again, and a later run that takes it is not excluded.
    if (const auto moved = exclusions.extract(run))
      exclusions[change.value("to", "")] = moved.mapped();
  }
  return exclusions;
}

}  // namespace ambula
