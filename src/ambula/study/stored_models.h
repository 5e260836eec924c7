// A participant's models. Each is a file NUMBER-DECODER.model, beside a .json on its training.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ambula/core/json.h"
#include "ambula/io/study_change.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

// This field of the .json has the Unix time at which the model was stored. Releases 0.1 and 0.2 did
// not write it.
inline constexpr const char* kStoredAtField = "stored_s";

struct StoredModel {
  filesystem::path path;
  Json training;

  filesystem::path record() const { return filesystem::path(path).replace_extension(".json"); }
};

filesystem::path models_folder(const std::string& study, const std::string& subject);

// Returns them oldest first, which is by number unless a correction brought some from another code.
// A model without a readable .json is left out.
std::vector<StoredModel> stored_models(const std::string& study, const std::string& subject);

size_t next_model_number(const std::string& study, const std::string& subject);

// Stores a model's bytes under the next free number, and returns its name. `training` must name the
// `decoder`. Several threads or processes may call this at once.
std::string store_model(const std::string& study, const std::string& subject,
                        std::string_view bytes, const Json& training);
// Does so as part of a change, which must store no other model.
std::string store_model(StudyChange& change, const std::string& subject, std::string_view bytes,
                        Json training);

}  // namespace ambula
