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

// The functions that open what the flags name. Python replaces them, to pass objects in memory.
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
  std::string warm_start;  // It acts as `from` with Tune::kWarm.
  std::string device_profile;
  std::optional<double> max_false_assists;
  bool allow_code = false;  // Allows a Python file that the recipe names. `decoder` needs no leave.

  // Returns the flags that `evaluate` and `train` share. They point into this object.
  std::vector<Flag> flags();
  // Returns flags(), and those that only `train` takes. Python takes its keywords from both lists.
  std::vector<Flag> training_flags();
  // Loads the recipe and any model to start from. Throws InputError if flags contradict each other.
  TrainingRequest request(uint64_t seed, const TrainingInputs& inputs = {}) const;

  // For programs written against release 0.1. See src/compat.
  using Open = decltype(TrainingInputs::recording);
  Learning load(uint64_t seed, const Progress& progress = show_progress,
                const Open& open = open_recording) const;
};

}  // namespace ambula::cli
