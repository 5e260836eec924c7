// Splits a benchmark into independent parts, for a cluster. See docs/comparing.md.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/benchmark/table.h"

namespace ambula {

inline constexpr int kShardFormatVersion = 1;

// A shard is part `number` of `count`, counted from 1. The (candidate, person) pairs are assigned
// to the shards round-robin.
struct Shard {
  size_t number = 1;
  size_t count = 1;

  bool takes(size_t pair) const { return pair % count == number - 1; }
};

// Parses "I/N". Throws an InputError unless both are whole numbers with 1 <= I <= N.
Shard parse_shard(const std::string& text);

// Returns JSON with the scores at full precision, and a hash of the spec, the seed and Ambula's
// version, which merge_shards() checks.
std::string serialise_shard(const BenchmarkSpec& spec, uint64_t seed, Shard shard,
                            std::span<const BenchmarkRow> rows);

struct NamedShard {
  std::string name;
  std::string text;
};

// Returns the rows that an unsharded run would give. Throws an InputError unless `shards` holds
// every shard of this spec and seed exactly once, in any order.
std::vector<BenchmarkRow> merge_shards(const BenchmarkSpec& spec, uint64_t seed,
                                       std::span<const NamedShard> shards);

}  // namespace ambula
