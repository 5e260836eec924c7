#pragma once

#include "ambula/core/json.h"

namespace ambula {
struct Model;
struct ReplaySummary;
}  // namespace ambula

namespace ambula::cli {

// These return what `info` and `replay` print with --json. The Python package uses them too.
Json json_of(const Model& model);
Json json_of(const ReplaySummary& summary);

// Prints `json` on standard output, as a subcommand's whole result.
void print(const Json& json);

}  // namespace ambula::cli
