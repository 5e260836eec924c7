#include <algorithm>
#include <filesystem>
#include <memory>

#include "ambula/benchmark/run.h"
#include "ambula/benchmark/summary.h"
#include "ambula/cli/json.h"
#include "ambula/cli/output_guard.h"
#include "ambula/cli/subcommand.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/error.h"

namespace ambula::cli {
namespace {

struct BenchmarkFlags {
  std::string spec;
  std::string output;
};

Json json_of(const Condition& condition) {
  return {{"decoder", condition.decoder},
          {"channels", condition.channels},
          {"scheme", to_string(condition.scheme)},
          {"amount", condition.amount}};
}

Json json_of(const std::optional<TestResult>& test) {
  return test ? Json{{"statistic", test->statistic},
                     {"p_value", test->p_value},
                     {"effect_size", test->effect_size}}
              : Json();
}

Json json_of(const BenchmarkSummary& summary) {
  const auto condition_json = [](const ConditionSummary& entry) {
    Json json = json_of(entry.condition);
    json.update({{"n_people", entry.n_people},
                 {"balanced_accuracy", entry.mean},
                 {"std", entry.deviation}});
    return json;
  };
  const auto comparison_json = [](const Comparison& entry) {
    return Json{{"condition", json_of(entry.condition)},
                {"baseline", json_of(entry.baseline)},
                {"n_people", entry.n_people},
                {"mean_difference", entry.mean_difference},
                {"t_test", json_of(entry.t_test)},
                {"signed_rank", json_of(entry.signed_rank)},
                {"holm_p_value", entry.holm_p_value}};
  };
  return {{"conditions", list(summary.conditions, condition_json)},
          {"comparisons", list(summary.comparisons, comparison_json)}};
}

std::string name_of(const Condition& condition) {
  return printable(fmt::format("{} {} {} {:g}%", condition.decoder, condition.channels,
                               to_string(condition.scheme), 100 * condition.amount));
}

void print_text(const BenchmarkSummary& summary) {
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

void run(BenchmarkFlags flags, const Common& common) {
  const BenchmarkSpec spec = load_benchmark_spec(flags.spec);
  if (flags.output.empty())
    flags.output = std::filesystem::path(flags.spec).replace_extension(".tsv");
  require_not_an_input(flags.output, {&flags.spec, 1});
  for (const BenchmarkPerson& person : spec.people)
    require_not_an_input(flags.output, person.files);
  require_not_a_recording(flags.output);
  OutputFile table(flags.output);
  Journal journal(flags.output + ".journal");
  const BenchmarkResult result = run_benchmark(spec, {common.seed, &journal, show_progress});
  const BenchmarkSummary summary = summarise(result.rows);
  if (summary.conditions.empty()) fail("{}", result.rows.front().error);
  table.write(to_tsv(result.rows));
  table.commit();

  std::vector<std::string> warnings;
  for (const BenchmarkRow& row : result.rows) {
    if (!row.scores)
      warnings.push_back(fmt::format("{}, {}: {}", row.person, name_of(row.condition), row.error));
  }
  const bool simulated = std::ranges::any_of(result.rows, &BenchmarkRow::simulated);
  if (common.json) {
    Json json = json_of(summary);
    json.update({{"table", flags.output},
                 {"n_rows", result.rows.size()},
                 {"n_resumed", result.n_resumed},
                 {"simulated", simulated},
                 {"warnings", warnings}});
    return print(json);
  }
  print_warnings(warnings);
  print_text(summary);
  fmt::print("\nWrote {}: {} rows, {} of them from earlier runs.\n", flags.output,
             result.rows.size(), result.n_resumed);
  print_notice_if_simulated(simulated);
}

}  // namespace

Subcommand benchmark_subcommand() {
  const auto flags = std::make_shared<BenchmarkFlags>();
  return {
      "benchmark",
      "Compare decoders, channels and amounts of training over many people",
      "ambula benchmark study.toml -o scores.tsv",
      {{"SPEC", "", &flags->spec, "A TOML file that names the people and what to compare", true},
       {"-o,--output", "OUT.tsv", &flags->output,
        "The table (default: beside SPEC). Run again to resume"}},
      [flags](const Common& common) { run(*flags, common); }};
}

}  // namespace ambula::cli
