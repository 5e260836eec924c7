#include <fmt/core.h>

#include "ambula/cli/json.h"
#include "ambula/cli/output_guard.h"
#include "ambula/cli/replay_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/io/bids.h"
#include "ambula/protocol/contingency.h"
#include "ambula/session/cued_replay.h"
#include "ambula/session/run_json.h"
#include "ambula/therapy/lab_scorer.h"

namespace ambula::cli {
namespace {

CuedReplayOptions cued_options(const ReplayFlags& flags) {
  if (!flags.decisions.empty() || flags.no_adapt)
    throw BadUsage("--decisions and --no-adapt do not go with --cued. Use --outcomes.");
  const auto [least, most] = kFalseDetectionBudgets;
  if (const auto budget = flags.max_false_assists; budget && !(*budget >= least && *budget <= most))
    fail("--max-false-assists is {}. Give {} to {}.", *budget, least, most);
  CuedReplayOptions options{.classes = parse_class_rules(flags.classes),
                            .max_false_detections = flags.max_false_assists,
                            .cuts_at_detection = flags.cuts_at_detection,
                            .progress = show_progress};
  if (!flags.without.empty()) options.without = split(flags.without, ',');
  if (!flags.decoder.empty()) {
    allow_code(decoder_name(flags.decoder));
    options.decoder = open_lab_decoder(flags.decoder, /*is_real_time=*/false);
  }
  return options;
}

void append_outcomes(const std::string& file, std::span<const CuedTrialRecord> trials,
                     std::string& table) {
  for (const CuedTrialRecord& trial : trials) {
    table += fmt::format("{}\t{:.4f}\t{}\t{:d}\t{:.4f}\t{}\n", file, trial.onset_s,
                         trial.is_catch ? "rest" : "move", trial.finding == CuedFinding::kDetected,
                         trial.decided_s, kFindingNames[static_cast<size_t>(trial.finding)]);
  }
}

}  // namespace

void run_cued_replay(const ReplayFlags& flags, const Common& common) {
  const CuedReplayOptions options = cued_options(flags);
  std::vector<std::string> files;
  for (const std::string& path : flags.files) {
    for (const std::string& file : find_recordings(path, flags.reading.runs)) files.push_back(file);
  }
  for (const std::string& output : {flags.outcomes, flags.output}) {
    if (output.empty()) continue;
    require_not_an_input(output, files);
    require_not_an_input(output, flags.reading.events);
    require_not_a_recording(output);
  }
  if (!flags.outcomes.empty() && flags.outcomes == flags.output)
    throw BadUsage("--outcomes and -o name the same file. Give each its own.");
  if (!flags.outcomes.empty()) require_not_an_input(flags.outcomes, {&flags.model, 1});
  std::optional<TherapyModel> model;
  if (!flags.model.empty()) model = load_therapy_model(flags.model);

  std::vector<CuedTrialRecord> trials;
  std::vector<std::string> warnings;
  std::string table = "file\tonset_s\tclass\tdetected\tdecided_s\tfinding\n";
  for (size_t i = 0; i < files.size(); ++i) {
    const auto reader = open_recording(files[i], flags.reading.options(i, files.size()));
    CuedReplaySummary run =
        with_context(files[i], [&] { return replay_cued(*reader, std::move(model), options); });
    append_outcomes(files[i], run.trials, table);
    trials.insert(trials.end(), run.trials.begin(), run.trials.end());
    for (const std::string& warning : run.warnings) warnings.push_back(files[i] + ": " + warning);
    model = std::move(run.model);
  }
  if (!flags.outcomes.empty()) write_file(flags.outcomes, table);
  if (!flags.output.empty()) write_file(flags.output, serialise(*model));

  if (common.json) {
    Json scores = to_json(score_cued_trials(trials));
    for (const char* of_device : {"assist_rate", "helped"}) scores.erase(of_device);
    return print({{"scores", scores},
                  {"therapy", to_json(count_trials(trials))},
                  {"simulated", model->simulated},
                  {"warnings", warnings}});
  }
  print_warnings(warnings);
  fmt::print("Replayed {} trials as cued therapy.\n{}\n", trials.size(),
             describe_contingency(count_trials(trials)));
  print_notice_if_simulated(model->simulated);
}

}  // namespace ambula::cli
