#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ambula/cli/read_flags.h"
#include "ambula/model/dataset.h"

namespace ambula::cli {

// The recordings, a recipe, and the flags that override it.
struct DatasetFlags {
  std::vector<std::string> files;
  std::string recipe;
  std::vector<std::string> classes;
  std::string channels;
  std::string decoder;
  std::optional<double> window_s;
  std::optional<double> hop_s;
  std::optional<double> skip_s;
  std::optional<double> rate_hz;
  ReadFlags reading;

  std::vector<Flag> flags();
  Dataset load() const;
};

}  // namespace ambula::cli
