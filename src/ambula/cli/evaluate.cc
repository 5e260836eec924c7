#include <memory>

#include "ambula/cli/dataset_flags.h"
#include "ambula/cli/json_output.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"

namespace ambula::cli {
namespace {

void run_evaluate(const DatasetFlags& flags, const Common& common) {
  const auto [data, result] = run_evaluation(flags.request(common.seed), show_progress);
  if (common.json) return print_json(data, result);
  print_text(data, result);
  print_notice_if_simulated(data.simulated);
}

}  // namespace

Subcommand evaluate_subcommand() {
  const auto flags = std::make_shared<DatasetFlags>();
  return {"evaluate",
          "Cross-validate a decoder, leaving out one file or one group of trials at a time",
          "ambula evaluate S004R06.edf S004R10.edf --class rest=T0 --class move=T2", flags->flags(),
          [flags](const Common& common) { run_evaluate(*flags, common); }};
}

}  // namespace ambula::cli
