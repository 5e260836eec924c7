#pragma once

#include <string>
#include <string_view>

namespace ambula::server {

// A SettingWording that names a setting by its label on the operator's page, in quotes. One that
// the page lacks is named as an option of the command line.
std::string console_wording(std::string_view name, std::string_view value);

}  // namespace ambula::server
