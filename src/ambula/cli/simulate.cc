#include <fmt/core.h>

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>

#include "ambula/cli/attend.h"
#include "ambula/cli/json_output.h"
#include "ambula/cli/source_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/study_records.h"
#include "ambula/io/writer.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/session/plan_run.h"
#include "ambula/source/simulated_recording.h"

namespace ambula::cli {
namespace {

struct SimulateFlags {
  std::string output;
  SimulationOptions simulation;

  std::optional<double> sampling_rate_hz;
  std::vector<std::string> settings;
};

struct ScratchStudy {
  ~ScratchStudy() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string path;
};

std::string record_protocol(const SimulateFlags& flags, uint64_t seed, const std::string& study) {
  if (load_protocol(flags.simulation.protocol, flags.settings).needs_model())
    fail("--protocol {}: it follows a decoder. Use `ambula run` with --source sim and --model.",
         flags.simulation.protocol);
  RunRequest request{.protocol = flags.simulation.protocol,
                     .settings = flags.settings,
                     .source = "sim",
                     .device = "sim",
                     .name = {study, "sim"},
                     .seed = seed,
                     .is_real_time = false};
  request.source_options.person = flags.simulation.person;
  request.source_options.reading.sampling_rate_hz = flags.sampling_rate_hz.value_or(0);
  const RunSummary summary = attend(plan_run(request), /*narrates=*/false);
  end_if_faulted(summary);
  return summary.recording;
}

// A built-in schedule has one option.
void apply_settings(const std::vector<std::string>& settings, SimulationOptions& simulation) {
  for (const std::string& setting : settings) {
    const auto [name, value] = split_once(setting, '=');
    const double n_trials = parse_number(value).value_or(0);
    if (name != "trials" || !(n_trials >= 1 && n_trials <= 1e9) || n_trials != std::floor(n_trials))
      fail("--set {}: the simulated '{}' takes only trials=N, with a whole number from 1 up.",
           setting, simulation.protocol);
    simulation.n_trials = static_cast<size_t>(n_trials);
  }
}

void run_simulate(SimulateFlags flags, const Common& common) {
  require_recording_spares_studies(flags.output);  // Now, so that no simulation is wasted.
  flags.simulation.person.seed = common.seed;
  const bool is_scripted = std::ranges::count(kScriptNames, flags.simulation.protocol) > 0;
  if (is_scripted) apply_settings(flags.settings, flags.simulation);
  flags.simulation.person.sampling_rate_hz =
      flags.sampling_rate_hz.value_or(flags.simulation.person.sampling_rate_hz);
  const ScratchStudy scratch{fmt::format("{}.{}.partial", flags.output, getpid())};
  const std::string recording =
      is_scripted ? "" : record_protocol(flags, common.seed, scratch.path);
  const auto open = [&] {
    return is_scripted ? simulate_recording(flags.simulation) : open_recording(recording);
  };
  const RecordingInfo info = open()->info();
  const Written written{flags.output, write_recording(flags.output, open)};
  if (common.json) return print_json(written, info);
  print_warnings(written.warnings);
  fmt::print("Wrote {}: {:.0f} s of simulated EEG, {} channels at {:g} Hz.\nEvents: {}\n",
             flags.output, info.n_samples / info.sampling_rate_hz, info.channels.size(),
             info.sampling_rate_hz, describe_labels(info.events));
}

}  // namespace

Subcommand simulate_subcommand() {
  const auto flags = std::make_shared<SimulateFlags>();
  SimulationOptions& simulation = flags->simulation;
  std::vector<Flag> list = person_flags(simulation.person);
  list.insert(list.begin(),
              {{"-o,--output", "FILE", &flags->output,
                "The recording; its extension sets the format", true},
               {"--protocol", "NAME", &simulation.protocol,
                "calibration (default), hands-feet, free, or any protocol that needs no model"},
               {"--set", "OPTION=VALUE", &flags->settings, "Changes one of the protocol's options"},
               {"--trials", "N", &simulation.n_trials,
                fmt::format("Trials of each class (default {})", simulation.n_trials)},
               {"--sampling-rate", "HZ", &flags->sampling_rate_hz,
                fmt::format("Default {}", simulation.person.sampling_rate_hz)}});
  return {"simulate", "Record a simulated person",
          "ambula simulate -o day1.edf --person 3 --skill 0.8", list,
          [flags](const Common& common) { run_simulate(*flags, common); }};
}

}  // namespace ambula::cli
