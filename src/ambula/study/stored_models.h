// A participant's models. Each is a file NUMBER-DECODER.model, beside a .json on its training.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/core/json.h"

namespace ambula {

struct StoredModel {
  std::filesystem::path path;
  Json training;
};

std::filesystem::path models_folder(const std::string& study, const std::string& subject);

// Returns them sorted by name. A model without a readable .json is left out.
std::vector<StoredModel> stored_models(const std::string& study, const std::string& subject);

// Stores a model's bytes under the next free number, and returns its name. `training` must name the
// `decoder`. Several threads or processes may call this at once.
std::string store_model(const std::string& study, const std::string& subject,
                        std::string_view bytes, const Json& training);

}  // namespace ambula
