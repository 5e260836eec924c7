#pragma once

#include "ambula/dataset/dataset.h"
#include "ambula/model/model.h"

namespace ambula {

// Returns a model with these weights, and with the recipe, limits and profile of the data set.
Model model_of(const Dataset& data, Tensors weights);
void add_training_files(const Dataset& data, Model& model);

}  // namespace ambula
