#pragma once

#include <vector>

#include "ambula/benchmark/journal.h"
#include "ambula/benchmark/shard.h"
#include "ambula/core/progress.h"

namespace ambula {

struct BenchmarkOptions {
  uint64_t seed = 0;
  // The caller owns the journal. If it is null, no results are stored or resumed.
  Journal* journal = nullptr;
  Progress progress = ignore_progress;
  Shard shard;
};

struct BenchmarkResult {
  std::vector<BenchmarkRow> rows;  // These are the rows of the shard only.
  size_t n_resumed = 0;            // This many rows came from the journal.
};

// Returns every row without its results, ordered by candidate, person, scheme and amount.
std::vector<BenchmarkRow> blank_rows(const BenchmarkSpec& spec);
// Returns the indices into blank_rows(spec) of the rows that `shard` computes.
std::vector<size_t> rows_of_shard(const BenchmarkSpec& spec, Shard shard);

// Scores people in parallel. An InputError in loading or scoring is not thrown: it goes into the
// `error` of the rows that it affects, and the other rows are still scored.
BenchmarkResult run_benchmark(const BenchmarkSpec& spec, const BenchmarkOptions& options = {});

}  // namespace ambula
