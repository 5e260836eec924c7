#pragma once

#include "ambula/core/json.h"

namespace ambula::cli {

// As a subcommand's whole output.
void print(const Json& json);

}  // namespace ambula::cli
