#pragma once

#include "ambula/cli/read_flags.h"
#include "ambula/session/replay.h"

namespace ambula::cli {

struct ReplayFlags {
  std::vector<std::string> files;
  std::string model;
  std::string decisions;
  std::vector<std::string> classes;
  uint64_t block_samples = ReplayOptions{}.block_samples;
  bool no_adapt = false;
  std::string without;
  ReadFlags reading;

  bool is_cued = false;
  bool cuts_at_detection = false;
  std::string outcomes;
  std::string output;
  std::optional<double> max_false_assists;
  std::string decoder;
  bool allow_code = false;
};

void run_cued_replay(const ReplayFlags& flags, const Common& common);

}  // namespace ambula::cli
