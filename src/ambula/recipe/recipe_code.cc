#include "ambula/recipe/recipe_code.h"

#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

void change_code_stages(Recipe& recipe, const std::function<void(Recipe&)>& change) {
  if (!names_code(recipe)) return;
  recipe.change_both([&](Recipe& stage) {
    if (is_python_decoder(stage.decoder)) change(stage);
  });
}

// Calls visit(name, key). A pinned stage is allowed by its hash, and any other by its name.
void visit_code(Recipe recipe,
                const std::function<void(const std::string&, const std::string&)>& visit) {
  change_code_stages(recipe, [&](Recipe& stage) {
    const std::string hash = join(stage.decoder_lists[kCodeHashKey]);
    visit(stage.decoder, hash.empty() ? stage.decoder : hash);
  });
}

}  // namespace

bool names_code(const Recipe& recipe) {
  return is_python_decoder(recipe.decoder) ||
         (recipe.motion && is_python_decoder(recipe.motion->decoder));
}

void allow_code_of(const Recipe& recipe) {
  visit_code(recipe, [](const std::string& /*name*/, const std::string& key) { allow_code(key); });
}

void require_code_allowed(const Recipe& recipe) {
  visit_code(recipe, [](const std::string& name, const std::string& key) {
    require_code_allowed(key, "The decoder " + name);
  });
}

void find_code_in(const std::string& folder, Recipe& recipe) {
  change_code_stages(recipe, [&](Recipe& stage) {
    stage.decoder = decoder_in(folder, stage.decoder);
    stage.decoder_lists.erase(kCodeHashKey);
  });
}

void pin_code(Recipe& recipe) {
  change_code_stages(recipe, [](Recipe& stage) {
    const CodeFile file = read_code(stage.decoder);
    stage.decoder = std::string(kPythonPrefix) + filesystem::path(file.path).filename().string();
    stage.decoder_lists[kCodeHashKey] = {file.sha256};
  });
}

Recipe without_code(Recipe recipe) {
  change_code_stages(recipe, [](Recipe& stage) {
    stage.use_decoder(Recipe().decoder);
    stage.signal.bands_hz.clear();
  });
  return recipe;
}

}  // namespace ambula
