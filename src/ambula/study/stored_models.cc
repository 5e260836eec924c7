#include "ambula/study/stored_models.h"

#include <fmt/core.h>

#include <algorithm>

#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/io/json_files.h"
#include "ambula/io/study.h"
#include "ambula/io/study_lock.h"

namespace ambula {
namespace {

namespace fs = std::filesystem;

// Larger numbers in file names count as this one, so that the conversion to size_t is safe.
constexpr double kMaxModelNumber = 1e6;

size_t next_number(const fs::path& folder) {
  std::error_code error;
  size_t number = 1;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    const double taken =
        parse_number(split_once(entry.path().filename().string(), '-').first).value_or(0);
    number = std::max(number, static_cast<size_t>(std::clamp(taken, 0.0, kMaxModelNumber)) + 1);
  }
  return number;
}

}  // namespace

fs::path models_folder(const std::string& study, const std::string& subject) {
  return subject_extras(study, subject) / "models";
}

std::vector<StoredModel> stored_models(const std::string& study, const std::string& subject) {
  std::vector<StoredModel> models;
  std::error_code error;
  for (fs::path path : fs::directory_iterator(models_folder(study, subject), error)) {
    if (path.extension() != ".model") continue;
    Json training = read_json_or_null(fs::path(path).replace_extension(".json"));
    if (training.is_object()) models.push_back({std::move(path), std::move(training)});
  }
  std::ranges::sort(models, {}, &StoredModel::path);
  return models;
}

std::string store_model(const std::string& study, const std::string& subject,
                        std::string_view bytes, const Json& training) {
  const fs::path folder = models_folder(study, subject);
  make_folder(folder);
  const StudyLock lock(study);
  std::string name =
      fmt::format("{:03}-{}", next_number(folder), training.at("decoder").get<std::string>());
  write_file(folder / (name + ".model"), bytes);
  write_file(folder / (name + ".json"), to_text(training));
  return name;
}

}  // namespace ambula
