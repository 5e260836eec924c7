// One benchmark in parts that share nothing, for a cluster. See docs/comparing.md.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/benchmark/table.h"

namespace ambula {

inline constexpr int kShardFormatVersion = 1;

// Part `number` of `count`, from 1. The pairs of candidate and person are dealt out in turn.
struct Shard {
  size_t number = 1;
  size_t count = 1;

  bool takes(size_t pair) const { return pair % count == number - 1; }
};

// From "I/N".
Shard parse_shard(const std::string& text);

// JSON that keeps every bit of the scores, and a hash of the spec, the seed and Ambula's version.
std::string serialise_shard(const BenchmarkSpec& spec, uint64_t seed, Shard shard,
                            std::span<const BenchmarkRow> rows);

struct NamedShard {
  std::string name;
  std::string text;
};

// The rows that one process would give. An InputError unless every shard of this spec and seed is
// there once, in any order.
std::vector<BenchmarkRow> merge_shards(const BenchmarkSpec& spec, uint64_t seed,
                                       std::span<const NamedShard> shards);

}  // namespace ambula
