// A trained model holds all that is needed to decode a person's EEG. run_training() makes one, and
// replay() and live runs use it. Its file is in the safetensors format, and loading it runs no
// code. See docs/models.md.
//
// A Model is a plain value, so threads may share one as long as none changes it.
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

// Version 2 has parts that earlier releases would ignore, and so decode wrongly.
inline constexpr int kModelFormatVersion = 2;

struct TrainingFile {
  std::string name;            // The folder is left out, since it can name a person.
  std::string samples_sha256;  // This identifies the recording, whatever its name is.
};

// Says which parts training chose because the recipe left them open. Training that starts from this
// model may choose them anew.
struct ChosenParts {
  bool window = false;
  bool integrator = false;
};

struct Model {
  Recipe recipe;  // It is resolved, and has the window and the integrator that training chose.
  double sampling_rate_hz = 0;           // Input at another rate is resampled to this one.
  Tensors weights;                       // These are what Decoder::save() gave.
  std::optional<Thresholds> thresholds;  // A model without a `rest` class has none.
  ChosenParts chosen;
  SignalLimits limits;
  Validation validation;  // These are the scores on held-out trials.
  std::vector<TrainingFile> training_files;
  bool simulated = false;  // True if any of the training EEG was simulated.

  // The motion stage decides while the device moves, and is empty unless the recipe has one. It has
  // its own recipe, weights, limits, validation and profile. The thresholds above serve both
  // stages.
  MotionStage<Model> motion;
  // This describes the person's EEG to the plausibility guard. A model from release 0.1 has none.
  SignalProfile profile;
  // A motion stage from a walking calibration has this, in place of the level of rest.
  std::optional<double> walking_level;

  // Returns a new decoder with these weights, which is never null and is independent of the model.
  // Throws an InputError if the recipe's decoder is unknown or the weights do not fit it.
  std::unique_ptr<Decoder> decoder() const;
  // Returns the validation of whichever stage has the higher p-value.
  const Validation& weakest_validation() const;
};

// Returns the weights of the motion stage. Returns null if `model` is null or has no such stage.
inline const Tensors* motion_weights(const Model* model) {
  return model == nullptr || !model->motion ? nullptr : &model->motion->weights;
}

// Identifies a model by what it has learned, whatever its thresholds and its file's name are.
std::string identity_of(const Model& model);

// Returns the bytes of the model's file, with both stages and a checksum.
std::string serialise(const Model& model);
// Reads what serialise() gave. Throws an InputError if the bytes are damaged, have another format
// version, or describe a model that cannot be run.
Model parse_model(std::string_view bytes);

// Returns whether the file begins as a safetensors file does, and checks nothing more. Throws an
// InputError if the file cannot be opened.
bool is_model_file(const std::string& path);
// Reads a model's file. Throws an InputError that names the path if the file cannot be read, is no
// model, or fails in parse_model().
Model load_model(const std::string& path);

}  // namespace ambula
