#include <algorithm>
#include <memory>

#include "ambula/benchmark/result_json.h"
#include "ambula/benchmark/run.h"
#include "ambula/cli/code_flags.h"
#include "ambula/cli/json.h"
#include "ambula/cli/output_guard.h"
#include "ambula/cli/read_flags.h"
#include "ambula/cli/subcommand.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/io/study_records.h"
#include "ambula/platform/filesystem.h"
#include "ambula/recipe/recipe_file.h"

namespace ambula::cli {
namespace {

struct BenchmarkFlags {
  std::string spec;
  std::string output;
  std::string shard;
  std::string merge;
  // These are for a folder in place of a spec.
  std::string recipe;
  std::vector<std::string> classes;
  std::string decoders;
  RunChoice runs;
  bool allow_code = false;
};

// Also sets the default output, which lies beside the spec or the folder.
BenchmarkSpec spec_of(BenchmarkFlags& flags) {
  namespace fs = filesystem;
  if (std::error_code error; !fs::is_directory(flags.spec, error)) {
    const RunChoice& runs = flags.runs;
    if (!(flags.recipe + flags.decoders + runs.subject + runs.session + runs.task + runs.run)
             .empty() ||
        !flags.classes.empty())
      fail("{}: a spec gives its own recipe, decoders and runs. Put them there, or give a folder.",
           flags.spec);
    if (flags.output.empty()) flags.output = fs::path(flags.spec).replace_extension(".tsv");
    return load_benchmark_spec(flags.spec);
  }
  if (flags.output.empty()) flags.output = fs::canonical(flags.spec).string() + "_scores.tsv";
  Recipe recipe = flags.recipe.empty() ? Recipe{} : load_recipe(flags.recipe);
  if (!flags.classes.empty()) {
    recipe.classes = parse_class_rules(flags.classes);
    recipe.other_classes.clear();
    recipe.motion.reset();
  }
  const auto decoders =
      flags.decoders.empty() ? std::vector<std::string>() : split(flags.decoders, ',');
  for (const std::string& name : decoders) allow_code(decoder_name(name));
  return benchmark_of_folder(flags.spec, flags.runs, recipe, decoders);
}

std::string name_of(const Condition& condition) { return printable(describe(condition)); }

void print_benchmark(const BenchmarkSummary& summary) {
  size_t width = 0;
  for (const ConditionSummary& entry : summary.conditions)
    width = std::max(width, name_of(entry.condition).size());
  fmt::print("{:{}}  People  Balanced accuracy\n", "", width);
  for (const ConditionSummary& entry : summary.conditions)
    fmt::print("{:{}}  {:6}  {:.3f} +- {:.3f}\n", name_of(entry.condition), width, entry.n_people,
               entry.mean, entry.deviation);
  if (summary.comparisons.empty()) return;
  const auto p_text = [](const std::optional<TestResult>& test) {
    return test ? fmt::format("{:.4f}", test->p_value) : "none";
  };
  fmt::print("\n{:{}}  People  Difference   p (t)  p (Wilcoxon)  p (Holm)\n", "", 2 * width + 3);
  for (const Comparison& entry : summary.comparisons) {
    fmt::print("{:{}} - {:{}}  {:6}  {:+10.3f}  {:>6}  {:>12}  {:8.4f}\n", name_of(entry.condition),
               width, name_of(entry.baseline), width, entry.n_people, entry.mean_difference,
               p_text(entry.t_test), p_text(entry.signed_rank), entry.holm_p_value);
  }
}

std::string shard_path(const std::string& table, Shard shard) {
  return fmt::format("{}.shard-{}-of-{}", table, shard.number, shard.count);
}

// Each output has a journal of its own, since appends from several machines can overwrite another.
BenchmarkResult score(const BenchmarkSpec& spec, const std::string& output, uint64_t seed,
                      Shard shard = {}) {
  const std::string path = output + ".journal";
  require_not_a_study_record(path);
  Journal journal(path);
  return run_benchmark(spec, {seed, &journal, show_progress, shard});
}

BenchmarkResult merge(const BenchmarkSpec& spec, const BenchmarkFlags& flags, uint64_t seed) {
  size_t count = 0;
  try {
    count = parse_shard("1/" + flags.merge).count;
  } catch (const InputError&) {
    fail("--merge {}: give the number of shards, as in --merge 8.", flags.merge);
  }
  std::vector<NamedShard> shards;
  std::vector<std::string> missing;
  for (Shard shard{1, count}; shard.number <= count; ++shard.number) {
    const std::string path = shard_path(flags.output, shard);
    if (std::error_code error; filesystem::exists(path, error)) {
      shards.push_back({path, read_file(path)});
    } else {
      missing.push_back(fmt::format("{}/{}", shard.number, count));
    }
  }
  if (!missing.empty())
    fail("--merge {}: these shards of {} are missing: {}. Run each with --shard, and the same -o.",
         count, flags.output, name_some(missing, 16));
  return {merge_shards(spec, seed, shards)};
}

// Prints the outcome, after adding to `json` the fields that shards and whole tables share.
// `summary` is null for a shard.
void report(Json json, const BenchmarkResult& result, const std::string& path,
            const BenchmarkSummary* summary, const Common& common) {
  json.update(to_json(result.rows));
  json["n_resumed"] = result.n_resumed;
  if (common.json) return print(json);
  print_warnings(json["warnings"].get<std::vector<std::string>>());
  if (summary != nullptr) {
    print_benchmark(*summary);
    fmt::print("\n");
  }
  fmt::print("Wrote {}: {} rows, {} of them from earlier runs.\n", path, result.rows.size(),
             result.n_resumed);
  print_notice_if_simulated(json["simulated"]);
}

void run_shard(const BenchmarkSpec& spec, const BenchmarkFlags& flags, const Common& common) {
  const Shard shard = parse_shard(flags.shard);
  const std::string path = shard_path(flags.output, shard);
  require_not_a_study_record(path);
  OutputFile file(path);
  const BenchmarkResult result = score(spec, path, common.seed, shard);
  file.write(serialise_shard(spec, common.seed, shard, result.rows));
  file.commit();
  report({{"shard", path}}, result, path, nullptr, common);
}

void run(BenchmarkFlags flags, const Common& common) {
  if (!flags.shard.empty() && !flags.merge.empty())
    fail("--merge comes after every --shard has ended. Give one of them.");
  if (flags.allow_code) allow_all_code();
  const BenchmarkSpec spec = spec_of(flags);
  require_not_an_input(flags.output, {&flags.spec, 1});
  for (const BenchmarkPerson& person : spec.people)
    require_not_an_input(flags.output, person.files);
  require_not_a_recording(flags.output);
  if (!flags.shard.empty()) return run_shard(spec, flags, common);

  OutputFile table(flags.output);
  const BenchmarkResult result = flags.merge.empty() ? score(spec, flags.output, common.seed)
                                                     : merge(spec, flags, common.seed);
  const BenchmarkSummary summary = summarise(result.rows);
  if (summary.conditions.empty()) fail("{}", result.rows.front().error);
  table.write(to_tsv(result.rows));
  table.commit();
  Json json = to_json(summary);
  json["table"] = flags.output;
  report(std::move(json), result, flags.output, &summary, common);
}

}  // namespace

Subcommand benchmark_subcommand() {
  const auto flags = std::make_shared<BenchmarkFlags>();
  std::vector<Flag> list{
      {"SPEC", "", &flags->spec,
       "A TOML file that names the people and what to compare, or a BIDS folder", true},
      {"-o,--output", "OUT.tsv", &flags->output,
       "The table (default: beside SPEC). Run again to resume"},
      {"--shard", "I/N", &flags->shard, "Score only part I of N, into a file beside the table"},
      {"--merge", "N", &flags->merge, "Make the table from N finished shards"},
      {"--recipe", "NAME|FILE", &flags->recipe, "For a BIDS folder: the recipe"},
      {"--class", "NAME=LABEL[,LABEL]", &flags->classes,
       "For a BIDS folder: the events of a class; give it once for each"},
      {"--decoder", "NAME[,NAME]", &flags->decoders, "For a BIDS folder: the decoders to compare"},
      allow_code_flag(flags->allow_code)};
  std::ranges::move(run_choice_flags(flags->runs), std::back_inserter(list));
  return {"benchmark", "Compare decoders, channels and amounts of training over many people",
          "ambula benchmark study.toml -o scores.tsv", list,
          [flags](const Common& common) { run(*flags, common); }};
}

}  // namespace ambula::cli
