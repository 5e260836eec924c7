#include "ambula/benchmark/result_json.h"
#include "ambula/benchmark/run.h"
#include "ambula/core/error.h"
#include "ambula/recipe/recipe_code.h"
#include "bindings.h"

namespace ambula::python {
namespace {

std::string score_shard(const std::string& path, const std::string& part, uint64_t seed,
                        bool allows_code) {
  std::string text;
  run_unlocked([&](const Progress& progress) {
    const Shard shard = parse_shard(part);
    const BenchmarkSpec spec = load_benchmark_spec(path);
    for (const Candidate& candidate : spec.candidates) {
      if (allows_code) allow_code_of(candidate.recipe);
    }
    const BenchmarkResult result =
        run_benchmark(spec, {.seed = seed, .progress = progress, .shard = shard});
    text = serialise_shard(spec, seed, shard, result.rows);
  });
  return text;
}

// Gives the table and the summary.
std::pair<std::string, std::string> merge(const std::string& path,
                                          const std::vector<std::string>& texts, uint64_t seed) {
  std::vector<NamedShard> shards;
  shards.reserve(texts.size());
  for (const std::string& text : texts)
    shards.push_back({fmt::format("shards[{}]", shards.size()), text});
  const std::vector<BenchmarkRow> rows = merge_shards(load_benchmark_spec(path), seed, shards);
  const BenchmarkSummary summary = summarise(rows);
  if (summary.conditions.empty()) fail("{}", rows.front().error);
  Json json = to_json(summary);
  json.update(to_json(rows));
  return {to_tsv(rows), to_text(json)};
}

}  // namespace

void bind_benchmark(nb::module_& module) {
  module.def("score_shard", score_shard);
  module.def("merge_shards", merge, nb::call_guard<nb::gil_scoped_release>());
}

}  // namespace ambula::python
