#include <fmt/core.h>

#include <filesystem>
#include <memory>

#include "ambula/cli/json_output.h"
#include "ambula/cli/read_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/io/tap.h"
#include "ambula/io/writer.h"

namespace ambula::cli {
namespace {

struct ConvertFlags {
  std::string input;
  std::string output;
  ReadFlags reading;
};

void run_convert(const ConvertFlags& flags, const Common& common) {
  require_not_an_input(flags.output, {&flags.input, 1});
  require_not_an_input(flags.output, flags.reading.events);
  // Either file of a set stands for all of it.
  const std::string extension = lower_case(std::filesystem::path(flags.input).extension().string());
  if (extension == ".eeg" || extension == ".dat" || extension == ".vmrk") {
    const std::string header = std::filesystem::path(flags.input).replace_extension(".vhdr");
    require_not_an_input(flags.output, {&header, 1});
  }
  const ReadOptions options = flags.reading.options();
  const RecordingInfo info = open_recording(flags.input, options)->info();
  Written written{flags.output, info.warnings};
  const auto open = [&] {
    return with_progress(open_recording(flags.input, options), "Converting", show_progress);
  };
  for (std::string& warning : write_recording(flags.output, open))
    written.warnings.push_back(std::move(warning));
  if (common.json) return print_json(written, info);
  print_warnings(written.warnings);
  fmt::print("Wrote {}: {} samples at {:g} Hz, and {} events.\n", flags.output, info.n_samples,
             info.sampling_rate_hz, info.events.size());
}

}  // namespace

Subcommand convert_subcommand() {
  const auto flags = std::make_shared<ConvertFlags>();
  return {"convert", "Write a recording as BrainVision, GDF, EDF+ or BDF",
          "ambula convert session.xdf session.vhdr",
          flags->reading.after(
              {{"IN", "", &flags->input, "The recording", true},
               {"OUT", "", &flags->output, "Ends in .vhdr, .gdf, .edf or .bdf", true}}),
          [flags](const Common& common) { run_convert(*flags, common); }};
}

}  // namespace ambula::cli
