#include <fmt/core.h>

#include <memory>

#include "ambula/cli/json_output.h"
#include "ambula/cli/read_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/dataset/clean_recording.h"
#include "ambula/io/bids.h"
#include "ambula/io/tap.h"
#include "ambula/io/writer.h"
#include "ambula/platform/filesystem.h"

namespace ambula::cli {
namespace {

struct ConvertFlags {
  std::string input;
  std::string output;
  std::string eyes = "none";
  std::vector<std::string> eog;
  ReadFlags reading;
};

void run_convert(ConvertFlags flags, const Common& common) {
  flags.input = find_one_recording(flags.input, flags.reading.runs);
  require_not_an_input(flags.output, {&flags.input, 1});
  require_not_an_input(flags.output, flags.reading.events);
  // A BrainVision recording can be named by any of its files, so its header must be protected too.
  const std::string extension = lower_case(filesystem::path(flags.input).extension().string());
  if (extension == ".eeg" || extension == ".dat" || extension == ".vmrk") {
    const std::string header = filesystem::path(flags.input).replace_extension(".vhdr");
    require_not_an_input(flags.output, {&header, 1});
  }
  const ReadOptions options = flags.reading.options();
  const auto eyes = static_cast<EyeRemoval>(choose("--eyes", flags.eyes, kEyeRemovalNames));
  if (eyes == EyeRemoval::kNone && !flags.eog.empty())
    fail("--eog is for removing the eyes. Give --eyes hinf or --eyes ica too.");
  EogReferences references;
  for (const std::string& names : flags.eog) references.push_back(split(names, ','));
  const auto open_input = [&] {
    auto reader = open_recording(flags.input, options);
    if (eyes == EyeRemoval::kNone) return reader;
    return with_context(flags.input, [&] { return remove_eyes(*reader, eyes, references); });
  };
  const RecordingInfo info = open_input()->info();
  Written written{flags.output, info.warnings};
  if (!info.bad_channels.empty())
    written.warnings.emplace_back(
        "The new file keeps the bad channels, but cannot mark them as bad.");
  const auto open = [&] { return with_progress(open_input(), "Converting", show_progress); };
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
  return {
      "convert", "Write a recording as BrainVision, GDF, EDF+ or BDF",
      "ambula convert session.xdf session.vhdr",
      flags->reading.after_with_folders(
          {{"IN", "", &flags->input, "The recording, or a BIDS folder", true},
           {"OUT", "", &flags->output, "Ends in .vhdr, .gdf, .edf or .bdf", true},
           {"--eyes", "hinf|ica", &flags->eyes, "Remove blinks and eye movements from the EEG"},
           {"--eog", "A[,B]", &flags->eog,
            "A channel, or A minus B, that shows the eyes; give it for each (default: the EOG)"}}),
      [flags](const Common& common) { run_convert(*flags, common); }};
}

}  // namespace ambula::cli
