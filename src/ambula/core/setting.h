// How a message names a setting. The library says which setting it means, and each front end words
// it as its users know it: a flag, a keyword argument, or the label of a field.
#pragma once

#include <string>
#include <string_view>

namespace ambula {

// `name` is in snake case, as in "sampling_rate". `value` may be empty.
using SettingWording = std::string (*)(std::string_view name, std::string_view value);

// Words a setting as a command-line flag, such as "--sampling-rate 256". This is the default.
std::string flag_wording(std::string_view name, std::string_view value);

// Sets the wording for the whole process. Call it before any work begins.
void set_setting_wording(SettingWording wording);

// Returns the setting as the current front end words it, for use in a message.
std::string setting(std::string_view name, std::string_view value = "");

}  // namespace ambula
