#pragma once

#include <string>
#include <string_view>

namespace ambula::server {

// A SettingWording that names a setting by its label on the operator's page, in quotes. One that
// the page lacks belongs to the recipe.
std::string console_wording(std::string_view name, std::string_view value);

// Returns a sentence on a built-in decoder for someone who must choose one. It is empty for others.
std::string explain_decoder(std::string_view name);

}  // namespace ambula::server
