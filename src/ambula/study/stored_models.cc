#include "ambula/study/stored_models.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <map>

#include "ambula/core/text.h"
#include "ambula/io/checksums.h"
#include "ambula/io/json_files.h"
#include "ambula/io/study.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

namespace fs = filesystem;

// Larger numbers in file names count as this one, so that the conversion to size_t is safe.
constexpr double kMaxModelNumber = 1e6;
constexpr double kLeastStepS = 0.001;

double stored_s_of(const StoredModel& model, double otherwise_s) {
  const Json time_s = model.training.value(kStoredAtField, Json());
  return time_s.is_number() ? time_s.get<double>() : otherwise_s;
}

}  // namespace

fs::path models_folder(const std::string& study, const std::string& subject) {
  return subject_extras(study, subject) / "models";
}

std::vector<StoredModel> stored_models(const std::string& study, const std::string& subject) {
  settle_study(study);
  std::vector<StoredModel> models;
  std::error_code error;
  for (fs::path path : fs::directory_iterator(models_folder(study, subject), error)) {
    if (path.extension() != ".model") continue;
    Json training = read_json_or_null(fs::path(path).replace_extension(".json"));
    if (training.is_object()) models.push_back({std::move(path), std::move(training)});
  }
  std::ranges::sort(models, {}, &StoredModel::path);
  // A model without a time comes after all those with lower numbers.
  std::map<fs::path, double> times_s;
  double latest_s = 0;
  for (const StoredModel& model : models) {
    times_s[model.path] = stored_s_of(model, latest_s);
    latest_s = std::max(latest_s, times_s[model.path]);
  }
  std::ranges::stable_sort(models, {}, [&](const StoredModel& one) { return times_s[one.path]; });
  return models;
}

size_t next_model_number(const std::string& study, const std::string& subject) {
  std::error_code error;
  size_t number = 1;
  for (const fs::path& path : fs::directory_iterator(models_folder(study, subject), error)) {
    const double taken = parse_number(split_once(path.filename().string(), '-').first).value_or(0);
    number = std::max(number, static_cast<size_t>(std::clamp(taken, 0.0, kMaxModelNumber)) + 1);
  }
  return number;
}

std::string store_model(StudyChange& change, const std::string& subject, std::string_view bytes,
                        Json training) {
  const std::string& study = change.study();
  double stored_s =
      std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
  // The newest model must come last even if the clock has been set back.
  for (const StoredModel& earlier : stored_models(study, subject))
    stored_s = std::max(stored_s, stored_s_of(earlier, 0) + kLeastStepS);
  training[kStoredAtField] = stored_s;
  std::string name = fmt::format("{:03}-{}", next_model_number(study, subject),
                                 split_once(training.at("decoder").get<std::string>(), ':').first);
  const StoredModel model{models_folder(study, subject) / (name + ".model")};
  change.write(model.path, std::string(bytes));
  change.write(model.record(), to_text(training));
  change.add_to_inventory(model.path, checksum_of(bytes));
  change.add_to_inventory(model.record());
  return name;
}

std::string store_model(const std::string& study, const std::string& subject,
                        std::string_view bytes, const Json& training) {
  StudyChange change(study);
  std::string name = store_model(change, subject, bytes, training);
  change.commit();
  return name;
}

}  // namespace ambula
