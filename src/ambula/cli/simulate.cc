#include <fmt/core.h>

#include <memory>

#include "ambula/cli/json_output.h"
#include "ambula/cli/source_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/terminal_run.h"
#include "ambula/core/error.h"
#include "ambula/io/study_records.h"
#include "ambula/io/writer.h"
#include "ambula/platform/filesystem.h"
#include "ambula/platform/system.h"
#include "ambula/protocol/simulated_recording.h"
#include "ambula/session/run_request.h"

namespace ambula::cli {
namespace {

constexpr uint64_t kNotGiven = UINT64_MAX;

struct SimulateFlags {
  std::string output;
  PersonOptions person;
  std::string protocol = "calibration";
  std::vector<std::string> settings;
  uint64_t n_trials = kNotGiven;
  std::optional<double> sampling_rate_hz;
};

struct ScratchStudy {
  ~ScratchStudy() {
    std::error_code ignored;
    filesystem::remove_all(path, ignored);
  }

  std::string path;
};

// A protocol that is not a script depends on the device, so it is run in a scratch study. Returns
// the path of that run's recording.
std::string run_protocol(const Protocol& protocol, const SimulateFlags& flags,
                         const std::string& study) {
  if (protocol.needs_model())
    fail("--protocol {}: it follows a decoder. Use `ambula run` with --source sim and --model.",
         flags.protocol);
  RunRequest request{.protocol = flags.protocol,
                     .settings = flags.settings,
                     .source = "sim",
                     .device = "sim",
                     .name = {study, "sim"},
                     .seed = flags.person.seed,
                     .is_real_time = false};
  request.source_options.person = flags.person;
  request.source_options.reading.sampling_rate_hz = flags.sampling_rate_hz.value_or(0);
  const RunSummary summary = run_in_terminal(prepare_run(request), /*narrates=*/false);
  end_if_faulted(summary);
  return summary.recording;
}

void run_simulate(SimulateFlags flags, const Common& common) {
  // The output is checked first, so that no simulation is wasted.
  require_not_a_study_recording(flags.output);
  flags.person.seed = common.seed;
  flags.person.sampling_rate_hz = flags.sampling_rate_hz.value_or(flags.person.sampling_rate_hz);
  Protocol protocol = load_protocol_to_simulate(flags.protocol, flags.settings);
  const bool has_count = flags.n_trials != kNotGiven;
  if (has_count && protocol.is_script) set_trial_counts(flags.n_trials, protocol);
  const ScratchStudy scratch{fmt::format("{}.{}.partial", flags.output, platform::process_id())};
  const std::string recording =
      protocol.is_script ? "" : run_protocol(protocol, flags, scratch.path);
  const auto open = [&] {
    return protocol.is_script ? simulate_script(protocol, flags.person) : open_recording(recording);
  };
  const RecordingInfo info = open()->info();
  Written written{flags.output, write_recording(flags.output, open)};
  if (has_count && !protocol.is_script)
    written.warnings.push_back(fmt::format(
        "--trials changed nothing, since '{}' has counts of its own. --set changes its options.",
        protocol.name));
  if (common.json) return print_json(written, info);
  print_warnings(written.warnings);
  fmt::print("Wrote {}: {:.0f} s of simulated EEG, {} channels at {:g} Hz.\nEvents: {}\n",
             flags.output, info.n_samples / info.sampling_rate_hz, info.channels.size(),
             info.sampling_rate_hz, describe_labels(info.events));
}

}  // namespace

Subcommand simulate_subcommand() {
  const auto flags = std::make_shared<SimulateFlags>();
  std::vector<Flag> list = person_flags(flags->person);
  list.insert(list.begin(),
              {{"-o,--output", "FILE", &flags->output,
                "The recording; its extension sets the format", true},
               {"--protocol", "NAME", &flags->protocol,
                "calibration (default), hands-feet, free, or any protocol that needs no model"},
               {"--set", "OPTION=VALUE", &flags->settings, "Changes one of the protocol's options"},
               {"--trials", "N", &flags->n_trials, "Trials of each class (default 20)"},
               {"--sampling-rate", "HZ", &flags->sampling_rate_hz,
                fmt::format("Default {}", flags->person.sampling_rate_hz)}});
  return {"simulate", "Record a simulated person",
          "ambula simulate -o day1.edf --person 3 --skill 0.8", list,
          [flags](const Common& common) { run_simulate(*flags, common); }};
}

}  // namespace ambula::cli
