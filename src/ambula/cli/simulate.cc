#include <fmt/core.h>

#include <memory>

#include "ambula/cli/json_output.h"
#include "ambula/cli/source_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/io/writer.h"
#include "ambula/source/simulated_recording.h"

namespace ambula::cli {
namespace {

struct SimulateFlags {
  std::string output;
  SimulationOptions simulation;
};

void run_simulate(SimulateFlags flags, const Common& common) {
  flags.simulation.person.seed = common.seed;
  const auto open = [&] { return simulate_recording(flags.simulation); };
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
  list.insert(
      list.begin(),
      {{"-o,--output", "FILE", &flags->output, "The recording; its extension sets the format",
        true},
       {"--protocol", "NAME", &simulation.protocol, "calibration (default), hands-feet or free"},
       {"--trials", "N", &simulation.n_trials,
        fmt::format("Trials of each class (default {})", simulation.n_trials)},
       {"--sampling-rate", "HZ", &simulation.person.sampling_rate_hz,
        fmt::format("Default {}", simulation.person.sampling_rate_hz)}});
  return {"simulate", "Record a simulated person",
          "ambula simulate -o day1.edf --person 3 --skill 0.8", list,
          [flags](const Common& common) { run_simulate(*flags, common); }};
}

}  // namespace ambula::cli
