#include "ambula/server/model_cautions.h"

#include <fmt/core.h>

#include <set>

#include "ambula/core/text.h"
#include "ambula/io/json_files.h"
#include "ambula/io/study.h"
#include "ambula/platform/filesystem.h"

namespace ambula::server {
namespace {

// A model's file may have been edited, so a field may hold anything.
Json field_of(const Json& training, const char* key) {
  return training.is_object() ? training.value(key, Json()) : Json();
}

Json training_of(const std::string& study, const std::string& path) {
  return read_json_or_null((filesystem::path(study) / path).replace_extension(".json"));
}

bool is_failed_warm_start(const Json& training) {
  return field_of(field_of(training, "verdict"), "next_step") == "calibrate";
}

}  // namespace

ModelCautions::ModelCautions(const std::string& study, const Setup& setup)
    : study_(study),
      session_(setup.session),
      exclusions_(read_exclusions(study)),
      models_(stored_models(study, setup.subject)) {}

std::vector<std::string> ModelCautions::excluded_runs_of(const Json& training) const {
  std::vector<std::string> excluded;
  for (const Json& path : field_of(training, "runs")) {
    const std::string run = path.is_string() ? RunFiles::of(path).stem.filename().string() : "";
    if (exclusions_.contains(run)) excluded.push_back(run);
  }
  return excluded;
}

// A tuned model has also learned from the runs of the one that it began from.
std::vector<std::string> ModelCautions::excluded_runs_behind(std::string path) const {
  std::vector<std::string> excluded;
  for (std::set<std::string> seen; !path.empty() && seen.insert(path).second;) {
    const Json training = training_of(study_, path);
    for (const std::string& run : excluded_runs_of(training)) excluded.push_back(run);
    const Json from = field_of(training, "from");
    path = from.is_string() ? from.get<std::string>() : "";
  }
  return excluded;
}

std::vector<std::string> ModelCautions::on(const std::string& path) const {
  if (path.empty()) return {};
  std::vector<std::string> cautions;
  // The model's latest warm start of this session decides, unless its run is excluded.
  bool has_failed_today = false;
  for (const auto& [file, tried] : models_) {
    if (field_of(tried, "from") == path && field_of(tried, "tune") == "warm" &&
        field_of(tried, "session") == session_ && excluded_runs_of(tried).empty())
      has_failed_today = is_failed_warm_start(tried);
  }
  if (has_failed_today)
    cautions.emplace_back("This model failed today's warm start. Record a whole calibration.");
  if (is_failed_warm_start(training_of(study_, path)))
    cautions.emplace_back(
        "This model comes from a warm start that failed. Record a whole calibration.");
  if (const std::vector<std::string> excluded = excluded_runs_behind(path); !excluded.empty())
    cautions.push_back(fmt::format(
        "This model learned from what has since been excluded: {}. Train another without that.",
        name_some(excluded)));
  return cautions;
}

}  // namespace ambula::server
