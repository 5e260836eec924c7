#include <memory>

#include "ambula/cli/json_output.h"
#include "ambula/cli/read_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"
#include "ambula/io/bids.h"
#include "ambula/io/tap.h"

namespace ambula::cli {
namespace {

struct InfoFlags {
  std::string path;
  ReadFlags reading;
};

void run_info(const InfoFlags& flags, const Common& common) {
  const std::string path = find_one_recording(flags.path, flags.reading.runs);
  if (is_model_file(path)) {
    const Model model = load_model(path);
    if (common.json) return print_json(model);
    print_text(model);
    return print_notice_if_simulated(model.simulated);
  }
  const auto reader =
      with_progress(open_recording(path, flags.reading.options()), "Reading", show_progress);
  const RecordingSummary summary = summarise(*reader);
  if (common.json) return print_json(reader->info(), summary);
  print_text(reader->info(), summary);
  print_notice_if_simulated(is_simulated(reader->info()));
}

}  // namespace

Subcommand info_subcommand() {
  const auto flags = std::make_shared<InfoFlags>();
  return {"info", "Show what a recording or a model holds", "ambula info S004R06.edf",
          flags->reading.after_with_folders(
              {{"FILE", "", &flags->path, "A recording, a BIDS folder or a model", true}}),
          [flags](const Common& common) { run_info(*flags, common); }};
}

}  // namespace ambula::cli
