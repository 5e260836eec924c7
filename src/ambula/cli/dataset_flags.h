#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ambula/cli/read_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/model/dataset.h"
#include "ambula/model/model.h"

namespace ambula::cli {

// What to learn from, and how.
struct Learning {
  Dataset data;
  std::unique_ptr<Model> from;  // Null without --from.
  FitOptions fit;
};

// The recordings, a recipe, and the flags that override it.
struct DatasetFlags {
  std::vector<std::string> files;
  std::vector<std::string> unlabelled;
  std::string recipe;
  std::vector<std::string> classes;
  std::string channels;
  std::string decoder;
  std::string features;
  std::string onsets;
  std::optional<double> window_s;
  std::optional<double> hop_s;
  std::optional<double> skip_s;
  std::optional<double> rate_hz;
  std::optional<double> epochs;
  std::optional<double> max_false_starts_per_min;
  bool no_adapt = false;
  std::string from;
  std::string tune;
  ReadFlags reading;
  uint64_t n_tried_before = 0;
  std::string warm_start;  // Stands for `from`, with the tuning "warm".

  // The decoders of --decoder, and those of --tried-before.
  size_t n_tried() const;

  std::vector<Flag> flags();
  // Those, and the ones that matter only to a model. Python takes its keywords from these two.
  std::vector<Flag> training_flags();
  // `open` reads the recordings, for a caller that holds some in memory.
  using Open = std::function<std::unique_ptr<RecordingReader>(const std::string& name,
                                                              const ReadOptions& options)>;
  Learning load(uint64_t seed, const Progress& progress = show_progress,
                const Open& open = open_recording) const;
};

}  // namespace ambula::cli
