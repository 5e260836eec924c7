// A benchmark's results as JSON. Scripts rely on these names: add fields, and never rename one.
#pragma once

#include "ambula/benchmark/summary.h"
#include "ambula/core/json.h"

namespace ambula {

// Returns an object with the fields `conditions` and `comparisons`.
Json to_json(const BenchmarkSummary& summary);

// Returns an object with the fields `n_rows`, `simulated` and `warnings`. There is a warning for
// each row that has no scores.
Json to_json(std::span<const BenchmarkRow> rows);

}  // namespace ambula
