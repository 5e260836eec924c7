#pragma once

#include <vector>

#include "ambula/benchmark/journal.h"
#include "ambula/benchmark/table.h"
#include "ambula/core/progress.h"

namespace ambula {

struct BenchmarkOptions {
  uint64_t seed = 0;
  Journal* journal = nullptr;
  Progress progress = ignore_progress;
};

struct BenchmarkResult {
  std::vector<BenchmarkRow> rows;  // By candidate, person, scheme and amount.
  size_t n_resumed = 0;            // Rows that came from the journal.
};

// People run side by side. Bad input for one row gives that row an error, and spares the rest.
BenchmarkResult run_benchmark(const BenchmarkSpec& spec, const BenchmarkOptions& options = {});

}  // namespace ambula
