#include "ambula/benchmark/shard.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "ambula/benchmark/run.h"
#include "ambula/core/error.h"
#include "ambula/core/json.h"
#include "ambula/core/setting.h"
#include "ambula/core/sha256.h"
#include "ambula/core/text.h"
#include "ambula/core/version.h"
#include "ambula/platform/filesystem.h"
#include "ambula/recipe/recipe_file.h"

namespace ambula {
namespace {

constexpr std::string_view kFormat = "ambula-shard";
constexpr double kMaxShards = 1e6;

// Folders are left out, since machines may mount the study in different places.
std::string fingerprint(const BenchmarkSpec& spec, uint64_t seed) {
  std::string text = fmt::format("{} {}\n{}", version(), seed, to_tsv(blank_rows(spec)));
  for (const Candidate& candidate : spec.candidates) text += to_toml(candidate.recipe);
  for (const BenchmarkPerson& person : spec.people) {
    for (const filesystem::path file : person.files) {
      std::error_code ignored;
      text += fmt::format("\n{} {} {}", person.name, file.filename().string(),
                          filesystem::file_size(file, ignored));
    }
  }
  Sha256 hash;
  hash.add(std::as_bytes(std::span(text)));
  return hash.finish();
}

constexpr std::array<std::pair<const char*, double Validation::*>, 5> kScores{
    {{"balanced_accuracy", &Validation::balanced_accuracy},
     {"auc", &Validation::auc},
     {"f1", &Validation::f1},
     {"trial_balanced_accuracy", &Validation::trial_balanced_accuracy},
     {"p_value", &Validation::p_value}}};

Json row_json(const BenchmarkRow& row) {
  Json json{{"n_trials", row.n_trials}, {"simulated", row.simulated}, {"error", row.error}};
  for (size_t i = 0; row.scores && i < kScores.size(); ++i)
    json["scores"][kScores[i].first] = (*row.scores).*kScores[i].second;
  return json;
}

void fill(const Json& json, BenchmarkRow& row) {
  row.n_trials = json.at("n_trials");
  row.simulated = json.at("simulated");
  row.error = json.at("error");
  if (!json.contains("scores")) return;
  Validation& scores = row.scores.emplace();
  for (const auto& [name, field] : kScores) {
    const Json& value = json.at("scores").at(name);
    scores.*field = value.is_null() ? NAN : value.get<double>();  // JSON has no NaN.
  }
}

Shard read_shard(const std::string& text, const std::string& expected_fingerprint,
                 const BenchmarkSpec& spec, std::vector<BenchmarkRow>& rows) try {
  const Json json = Json::parse(text);
  if (json.at("format") != kFormat || json.at("format_version") != kShardFormatVersion)
    fail("this version of Ambula cannot read it as a shard. Run that shard again.");
  if (json.at("fingerprint") != expected_fingerprint)
    fail(
        "it was made with another spec, recipe, recording, seed or version of Ambula. Merge with "
        "the same, or run that shard again.");
  const Shard shard = parse_shard(json.at("shard"));
  size_t n_read = 0;
  for (const size_t row : rows_of_shard(spec, shard)) fill(json.at("rows").at(n_read++), rows[row]);
  return shard;
} catch (const Json::exception&) {
  fail("it is damaged, or no shard. Run that shard again.");
}

}  // namespace

Shard parse_shard(const std::string& text) {
  const auto [first, second] = split_once(text, '/');
  const double number = parse_number(first).value_or(0);
  const double count = parse_number(second).value_or(0);
  if (number < 1 || number > count || count > kMaxShards || std::floor(number) != number ||
      std::floor(count) != count)
    fail("{}: write I/N, with I from 1 to N, as in {}.", setting("shard", text),
         setting("shard", "2/8"));
  return {static_cast<size_t>(number), static_cast<size_t>(count)};
}

std::string serialise_shard(const BenchmarkSpec& spec, uint64_t seed, Shard shard,
                            std::span<const BenchmarkRow> rows) {
  return to_text({{"format", kFormat},
                  {"format_version", kShardFormatVersion},
                  {"shard", fmt::format("{}/{}", shard.number, shard.count)},
                  {"fingerprint", fingerprint(spec, seed)},
                  {"rows", list(rows, row_json)}});
}

std::vector<BenchmarkRow> merge_shards(const BenchmarkSpec& spec, uint64_t seed,
                                       std::span<const NamedShard> shards) {
  if (shards.empty()) fail("There is no shard to merge. Give them all.");
  std::vector<BenchmarkRow> rows = blank_rows(spec);
  const std::string expected = fingerprint(spec, seed);
  std::map<size_t, std::string> names;  // The key is the shard's number.
  for (const NamedShard& named : shards) {
    with_context(named.name, [&] {
      const Shard shard = read_shard(named.text, expected, spec, rows);
      if (shard.count != shards.size())
        fail("it is one of {} shards, and {} are given. Give each once.", shard.count,
             shards.size());
      if (!names.emplace(shard.number, named.name).second)
        fail("it is the same shard as {}. Give each once.", names[shard.number]);
    });
  }
  return rows;
}

}  // namespace ambula
