#include <memory>

#include "ambula/cli/json_output.h"
#include "ambula/cli/subcommand.h"
#include "ambula/cli/text_output.h"

namespace ambula::cli {
namespace {

void run_info(const std::string& path, const Common& common) {
  if (is_model_file(path)) {
    const Model model = load_model(path);
    if (common.json) return print_json(model);
    print_text(model);
    return print_notice_if_simulated(model.simulated);
  }
  const auto reader = open_recording(path);
  const RecordingSummary summary = summarise(*reader);
  if (common.json) return print_json(reader->info(), summary);
  print_text(reader->info(), summary);
  print_notice_if_simulated(is_simulated(reader->info()));
}

}  // namespace

Subcommand info_subcommand() {
  const auto path = std::make_shared<std::string>();
  return {"info",
          "Show what a recording or a model holds",
          "ambula info S004R06.edf",
          {{"FILE", "", path.get(), "A recording or a model", true}},
          [path](const Common& common) { run_info(*path, common); }};
}

}  // namespace ambula::cli
