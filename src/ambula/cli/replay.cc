#include <fmt/core.h>

#include <array>
#include <memory>
#include <optional>

#include "ambula/cli/code_flags.h"
#include "ambula/cli/json_output.h"
#include "ambula/cli/output_guard.h"
#include "ambula/cli/replay_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/bids.h"
#include "ambula/model/model_code.h"
#include "ambula/session/decision_table.h"

namespace ambula::cli {
namespace {

void run_replay(const ReplayFlags& flags, const Common& common) {
  if (flags.is_cued) return run_cued_replay(flags, common);
  if (flags.files.size() > 1) throw BadUsage("Give one recording, or add --cued.");
  if (flags.model.empty()) throw BadUsage("--model is required, except with --cued.");
  if (!flags.outcomes.empty() || !flags.output.empty() || flags.max_false_assists ||
      flags.cuts_at_detection || !flags.decoder.empty())
    throw BadUsage(
        "--outcomes, -o, --decoder, --cut-at-detection and --max-false-assists are for therapy. "
        "Add --cued.");
  const std::string file = find_one_recording(flags.files[0], flags.reading.runs);
  if (flags.block_samples == 0) fail("--block is 0. Give 1 sample or more.");
  Model model = load_model(flags.model);
  if (flags.allow_code) allow_code_of(model);
  with_context(flags.model, [&] { start_code(model); });
  model.recipe.control.adapts &= !flags.no_adapt;
  const auto reader = open_recording(file, flags.reading.options());
  ReplayOptions options{.block_samples = flags.block_samples,
                        .classes = parse_class_rules(flags.classes),
                        .progress = show_progress};
  options.reopen = [&] { return open_recording(file, flags.reading.options()); };
  if (!flags.without.empty()) options.without = split(flags.without, ',');
  std::optional<OutputFile> table;
  std::string row;
  if (!flags.decisions.empty()) {
    require_not_an_input(flags.decisions, std::array{file, flags.model});
    require_not_an_input(flags.decisions, flags.reading.events);
    require_not_a_recording(flags.decisions);
    table.emplace(flags.decisions).write(decision_header(model.recipe.class_names()));
    options.listener = [&](const Decision& decision) {
      row.clear();
      append_decision(decision, model.recipe.classes.size(), row);
      table->write(row);
    };
  }
  const ReplaySummary summary = with_context(file, [&] { return replay(*reader, model, options); });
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
  return {
      "replay", "Run the control loop over a recording, with a simulated exoskeleton",
      "ambula replay S004R14.edf --model s004.model --decisions decisions.tsv",
      flags->reading.after_with_folders(
          {{"FILE", "", &flags->files,
            "The recording, or a BIDS folder; with --cued, a day's runs in order", true},
           {"--model", "MODEL", &flags->model,
            "A file made by `ambula train`; with --cued, a therapy's model to go on from"},
           allow_code_flag(flags->allow_code),
           {"--decoder", "python:FILE.py", &flags->decoder,
            "With --cued, a classifier of your own, which is refitted between trials"},
           {"--cued", "", &flags->is_cued,
            "Go through the trials as cued therapy would, learning from each"},
           {"--cut-at-detection", "", &flags->cuts_at_detection,
            "With --cued, learn from an attempt only until it is detected, as a live run does"},
           {"--outcomes", "OUT.tsv", &flags->outcomes, "With --cued, write one row for each trial"},
           {"-o,--output", "MODEL", &flags->output,
            "With --cued, write the model after the last trial"},
           {"--max-false-assists", "SHARE", &flags->max_false_assists,
            "With --cued, the budget of false detections in catch trials (default 0.2)"},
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
