// What has been found against a stored model since it was trained.
#pragma once

#include <string>
#include <vector>

#include "ambula/io/change_log.h"
#include "ambula/server/setup.h"
#include "ambula/study/stored_models.h"

namespace ambula::server {

class ModelCautions {
 public:
  ModelCautions(const std::string& study, const Setup& setup);

  // Returns a sentence or two for each finding. `path` is relative to the study's folder.
  std::vector<std::string> on(const std::string& path) const;

 private:
  std::vector<std::string> excluded_runs_of(const Json& training) const;
  std::vector<std::string> excluded_runs_behind(std::string path) const;

  std::string study_;
  std::string session_;
  Exclusions exclusions_;
  std::vector<StoredModel> models_;  // The participant's, oldest first.
};

}  // namespace ambula::server
