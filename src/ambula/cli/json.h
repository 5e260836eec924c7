#pragma once

#include "ambula/core/json.h"

namespace ambula {
struct Model;
struct ReplaySummary;
}  // namespace ambula

namespace ambula::cli {

// What `info` and `replay` print, for Python.
Json json_of(const Model& model);
Json json_of(const ReplaySummary& summary);

// As a subcommand's whole output.
void print(const Json& json);

}  // namespace ambula::cli
