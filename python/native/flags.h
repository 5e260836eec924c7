// Keyword arguments are the program's flags, so a new flag needs nothing here.
#pragma once

#include <map>
#include <span>

#include "ambula/cli/subcommand.h"

namespace ambula::python {

// Each flag's values as text, under its name in Python: "sampling_rate" is --sampling-rate.
using Keywords = std::map<std::string, std::vector<std::string>>;

// A SettingWording, as in decoder="psd".
std::string keyword_wording(std::string_view name, std::string_view value);

void set_flags(std::span<const cli::Flag> flags, const Keywords& keywords);

}  // namespace ambula::python
