#include "ambula/analysis/study_recipe.h"

#include <algorithm>

#include "ambula/core/config.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/session/run_log.h"
#include "ambula/training/walking_stage.h"

namespace ambula {
namespace {

namespace fs = filesystem;

std::string recipe_named_by(const RunFiles& files) {
  std::string name;
  for (const Note& note : read_log(files)) name = note.what == "recipe" ? note.detail : name;
  const std::string protocol = files.extra("protocol.toml");
  try {
    if (name.empty() && fs::exists(protocol))
      Config::parse(read_file(protocol), protocol).read("recipe", name);
  } catch (const InputError&) {
    return "";  // The other runs can still name it.
  }
  std::error_code error;
  return fs::is_regular_file(files.study / name, error) ? (files.study / name).string() : name;
}

}  // namespace

std::string calibration_protocol(const Recipe& recipe) {
  // A walking calibration only adds to another.
  std::vector<std::string> day = recipe.day;
  std::erase(day, kWalkingCalibration);
  const auto train = std::ranges::find(day, "train");
  if (train == day.begin() || train == day.end()) return "";
  return fs::path(train[-1]).stem();
}

std::optional<Recipe> find_recipe(std::span<const RunInput> runs,
                                  std::vector<std::string>& warnings) {
  std::vector<std::string> names =
      each(runs, [](const RunInput& run) { return run.files ? recipe_named_by(*run.files) : ""; });
  std::erase(names, "");
  if (names.empty()) return {};
  const std::vector<std::string> choices = distinct(names);
  const std::string name = std::ranges::max(
      choices, {}, [&](const std::string& one) { return std::ranges::count(names, one); });
  if (choices.size() > 1)
    warnings.push_back(
        fmt::format("These runs are of several studies: {}. They are analysed as '{}'.",
                    name_some(choices), name));
  try {
    return load_recipe(name);
  } catch (const InputError& error) {
    warnings.push_back(fmt::format("The study's recipe is not used. {} Give one with {}.",
                                   error.what(), setting("recipe")));
    return {};
  }
}

}  // namespace ambula
