// A trained model, and its file. See docs/models.md.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/control/intention.h"
#include "ambula/core/stages.h"
#include "ambula/model/signal_limits.h"
#include "ambula/model/validation.h"
#include "ambula/plausibility/signal_profile.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

inline constexpr int kModelFormatVersion = 1;

struct TrainingFile {
  std::string name;  // Without its folder, which can name a person.
  std::string samples_sha256;
};

// What training chose, and the recipe did not give.
struct ChosenParts {
  bool window = false;
  bool integrator = false;
};

struct Model {
  Recipe recipe;  // Resolved.
  double sampling_rate_hz = 0;
  Tensors weights;
  std::optional<Thresholds> thresholds;  // None without a `rest` class.
  ChosenParts chosen;
  SignalLimits limits;
  Validation validation;
  std::vector<TrainingFile> training_files;
  bool simulated = false;  // Trained on simulated EEG.

  // The one that rules while the device moves, if the recipe has one. It has its own recipe,
  // weights, limits and validation.
  MotionStage<Model> motion;
  SignalProfile profile;  // Unknown in a model from release 0.1.

  std::unique_ptr<Decoder> decoder() const;
  // The higher p-value of the two models.
  const Validation& weakest_validation() const;
};

// Those of the second model. Null if there is none.
inline const Tensors* motion_weights(const Model* model) {
  return model == nullptr || !model->motion ? nullptr : &model->motion->weights;
}

std::string serialise(const Model& model);
// An InputError unless the model is whole and can be run.
Model parse_model(std::string_view bytes);

bool is_model_file(const std::string& path);
Model load_model(const std::string& path);

}  // namespace ambula
