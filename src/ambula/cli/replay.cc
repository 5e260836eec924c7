#include <fmt/core.h>

#include <array>
#include <memory>
#include <optional>

#include "ambula/cli/json_output.h"
#include "ambula/cli/output_guard.h"
#include "ambula/cli/read_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/bids.h"
#include "ambula/session/decision_table.h"

namespace ambula::cli {
namespace {

struct ReplayFlags {
  std::string file;
  std::string model;
  std::string decisions;
  std::vector<std::string> classes;
  uint64_t block_samples = ReplayOptions{}.block_samples;
  bool no_adapt = false;
  std::string without;
  ReadFlags reading;
};

void run_replay(ReplayFlags flags, const Common& common) {
  flags.file = find_one_recording(flags.file, flags.reading.runs);
  if (flags.block_samples == 0) fail("--block is 0. Give 1 sample or more.");
  Model model = load_model(flags.model);
  model.recipe.control.adapts &= !flags.no_adapt;
  const auto reader = open_recording(flags.file, flags.reading.options());
  ReplayOptions options{.block_samples = flags.block_samples,
                        .classes = parse_class_rules(flags.classes),
                        .progress = show_progress};
  options.reopen = [&] { return open_recording(flags.file, flags.reading.options()); };
  if (!flags.without.empty()) options.without = split(flags.without, ',');
  std::optional<OutputFile> table;
  std::string row;
  if (!flags.decisions.empty()) {
    require_not_an_input(flags.decisions, std::array{flags.file, flags.model});
    require_not_an_input(flags.decisions, flags.reading.events);
    require_not_a_recording(flags.decisions);
    table.emplace(flags.decisions).write(decision_header(model.recipe.class_names()));
    options.listener = [&](const Decision& decision) {
      row.clear();
      append_decision(decision, model.recipe.classes.size(), row);
      table->write(row);
    };
  }
  const ReplaySummary summary =
      with_context(flags.file, [&] { return replay(*reader, model, options); });
  if (table) table->commit();

  if (common.json) return print_json(summary);
  print_warnings(summary.warnings);
  fmt::print("Replayed {:.0f} s with the simulated exoskeleton:\n", summary.loop.end_s);
  print_text(summary.loop);
  print_notice_if_simulated(summary.simulated);
}

}  // namespace

Subcommand replay_subcommand() {
  const auto flags = std::make_shared<ReplayFlags>();
  return {"replay", "Run the control loop over a recording, with a simulated exoskeleton",
          "ambula replay S004R14.edf --model s004.model --decisions decisions.tsv",
          flags->reading.after_with_folders(
              {{"FILE", "", &flags->file, "The recording, or a BIDS folder", true},
               {"--model", "MODEL", &flags->model, "A file made by `ambula train`", true},
               {"--decisions", "OUT.tsv", &flags->decisions, "Write one row for each decision"},
               {"--class", "NAME=LABEL[,LABEL]", &flags->classes,
                "Events to score against (default: the model's)"},
               {"--no-adapt", "", &flags->no_adapt, "Do not follow the signal's drift"},
               {"--without", "A,B", &flags->without, "Go on without these failed electrodes"},
               {"--block", "SAMPLES", &flags->block_samples,
                "Samples in a block; no decision depends on it (default 32)"}}),
          [flags](const Common& common) { run_replay(*flags, common); }};
}

}  // namespace ambula::cli
