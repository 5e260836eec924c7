// A benchmark's results as JSON. Scripts rely on these names: add fields, and never rename one.
#pragma once

#include "ambula/benchmark/summary.h"
#include "ambula/core/json.h"

namespace ambula {

// `conditions` and `comparisons`.
Json to_json(const BenchmarkSummary& summary);

// `n_rows`, `simulated` and `warnings`.
Json to_json(std::span<const BenchmarkRow> rows);

}  // namespace ambula
