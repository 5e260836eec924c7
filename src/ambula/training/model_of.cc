#include "ambula/training/model_of.h"

#include <algorithm>

#include "ambula/platform/filesystem.h"

namespace ambula {

Model model_of(const Dataset& data, Tensors weights) {
  return {.recipe = data.recipe,
          .sampling_rate_hz = data.spec.shape.sampling_rate_hz,
          .weights = std::move(weights),
          .limits = data.signal_limits(),
          .simulated = data.simulated,
          .profile = data.profile};
}

void add_training_files(const Dataset& data, Model& model) {
  for (const auto* runs : {&data.runs, &data.still_runs, &data.unlabelled_runs}) {
    for (const Run& run : *runs) {
      if (std::ranges::count(model.training_files, run.samples_sha256,
                             &TrainingFile::samples_sha256) == 0)
        model.training_files.push_back({filesystem::path(run.name).filename(), run.samples_sha256});
    }
  }
}

}  // namespace ambula
