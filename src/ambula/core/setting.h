// How a message names a setting. The library says which setting it means, and each front end words
// it as its users know it: a flag, a keyword argument, or the label of a field.
#pragma once

#include <string>
#include <string_view>

namespace ambula {

// `name` is in snake case, as in "sampling_rate". `value` may be empty.
using SettingWording = std::string (*)(std::string_view name, std::string_view value);

// "--sampling-rate 256". A process that sets no other wording has this one.
std::string flag_wording(std::string_view name, std::string_view value);

// For the whole process, which has one front end. Call it before any work begins.
void set_setting_wording(SettingWording wording);

// The setting in the front end's words, for a message.
std::string setting(std::string_view name, std::string_view value = "");

}  // namespace ambula
