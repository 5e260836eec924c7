#pragma once

#include <vector>

#include "ambula/benchmark/journal.h"
#include "ambula/benchmark/shard.h"
#include "ambula/core/progress.h"

namespace ambula {

struct BenchmarkOptions {
  uint64_t seed = 0;
  Journal* journal = nullptr;
  Progress progress = ignore_progress;
  Shard shard;
};

struct BenchmarkResult {
  std::vector<BenchmarkRow> rows;  // Those of the shard.
  size_t n_resumed = 0;            // Rows that came from the journal.
};

// Every row, without results: by candidate, person, scheme and amount.
std::vector<BenchmarkRow> blank_rows(const BenchmarkSpec& spec);
// Indices into those.
std::vector<size_t> rows_of_shard(const BenchmarkSpec& spec, Shard shard);

// People run side by side. Bad input for one row gives that row an error, and spares the rest.
BenchmarkResult run_benchmark(const BenchmarkSpec& spec, const BenchmarkOptions& options = {});

}  // namespace ambula
