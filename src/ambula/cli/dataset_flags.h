#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ambula/cli/read_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/training/request.h"

namespace ambula::cli {

struct Learning;

// How the names that flags give are opened. Python holds some of these in memory.
struct TrainingInputs {
  std::function<std::unique_ptr<RecordingReader>(const std::string& name,
                                                 const ReadOptions& options)>
      recording = open_recording;
  std::function<Recipe(const std::string& name)> recipe = load_recipe;
  std::function<Model(const std::string& name)> model = load_model;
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

  std::vector<Flag> flags();
  // Those, and the ones that matter only to a model. Python takes its keywords from these two.
  std::vector<Flag> training_flags();
  TrainingRequest request(uint64_t seed, const TrainingInputs& inputs = {}) const;

  // For programs written against release 0.1. See src/compat.
  using Open = decltype(TrainingInputs::recording);
  Learning load(uint64_t seed, const Progress& progress = show_progress,
                const Open& open = open_recording) const;
};

}  // namespace ambula::cli
