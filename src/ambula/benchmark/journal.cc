#include "ambula/benchmark/journal.h"

#include <nlohmann/json.hpp>

#include "ambula/core/text.h"

namespace ambula {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Validation, balanced_accuracy, auc, f1, trial_balanced_accuracy,
                                   p_value)

Journal::Journal(const std::string& path) : file_(path, AppendFile::Mode::kContinue) {
  const std::string text = read_file(path);
  for (const std::string& line : split(text, '\n')) {
    try {
      const auto json = nlohmann::json::parse(line);
      earlier_[json.at("key")] = json.at("scores").get<Validation>();
    } catch (const nlohmann::json::exception&) {
      continue;  // The line is damaged or empty. A result that is lost is computed again.
    }
  }
  if (!text.empty() && !text.ends_with('\n')) file_.write("\n");
}

std::optional<Validation> Journal::find(const std::string& key) const {
  const auto found = earlier_.find(key);
  return found == earlier_.end() ? std::nullopt : std::optional(found->second);
}

void Journal::add(const std::string& key, const Validation& scores) {
  const std::scoped_lock lock(mutex_);
  file_.write(nlohmann::json{{"key", key}, {"scores", scores}}.dump() + "\n");
}

}  // namespace ambula
