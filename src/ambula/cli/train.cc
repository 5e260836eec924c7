#include <fmt/core.h>

#include <memory>

#include "ambula/cli/dataset_flags.h"
#include "ambula/cli/json_output.h"
#include "ambula/cli/output_guard.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/files.h"

namespace ambula::cli {
namespace {

struct TrainFlags {
  DatasetFlags dataset;
  std::string output;
};

void run_train(const TrainFlags& flags, const Common& common) {
  require_not_an_input(flags.output, flags.dataset.files);
  require_not_an_input(flags.output, flags.dataset.unlabelled);
  require_not_an_input(flags.output, {&flags.dataset.recipe, 1});
  require_not_an_input(flags.output, flags.dataset.reading.events);
  require_not_an_input(flags.output, {&flags.dataset.from, 1});
  require_not_an_input(flags.output, {&flags.dataset.warm_start, 1});
  require_not_a_recording(flags.output);
  // The output is opened first, so that a bad path does not waste the training.
  OutputFile file(flags.output);
  const Training training = run_training(flags.dataset.request(common.seed), show_progress);
  const Dataset& data = training.data;
  const TrainSummary& summary = training.summary;
  file.write(serialise(summary.model));
  file.commit();
  if (common.json) return print_json(data, summary, flags.output);
  print_text(data, summary);
  fmt::print("\nWrote {}\n", flags.output);
  print_notice_if_simulated(data.simulated);
}

}  // namespace

Subcommand train_subcommand() {
  const auto flags = std::make_shared<TrainFlags>();
  std::vector<Flag> list = flags->dataset.training_flags();
  list.push_back({"-o,--output", "MODEL", &flags->output, "The model file to write", true});
  return {"train", "Fit a decoder and its thresholds, and write a model",
          "ambula train S004R06.edf S004R10.edf --recipe physionet-feet -o s004.model", list,
          [flags](const Common& common) { run_train(*flags, common); }};
}

}  // namespace ambula::cli
