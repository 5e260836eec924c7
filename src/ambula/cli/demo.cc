#include <fmt/core.h>

#include <array>
#include <filesystem>
#include <memory>

#include "ambula/cli/attend.h"
#include "ambula/cli/json_output.h"
#include "ambula/cli/subcommand.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/error.h"
#include "ambula/io/writer.h"
#include "ambula/session/plan_run.h"
#include "ambula/source/simulated_recording.h"

namespace ambula::cli {
namespace {

constexpr double kWalkS = 160;

// The demo may replace its own files, and nobody else's.
void prepare_folder(const std::string& folder, const std::string& recording_path,
                    const std::string& model_path) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error)
    fail("--out {}: cannot make this folder: {}. Choose another.", folder, error.message());
  if ((std::filesystem::exists(recording_path) &&
       !is_simulated(open_recording(recording_path)->info())) ||
      (std::filesystem::exists(model_path) && !load_model(model_path).simulated)) {
    fail("--out {}: it holds real data, which the demo would replace. Choose another folder.",
         folder);
  }
}

void run_demo(const std::string& folder, const Common& common) {
  const std::string recording_path = std::filesystem::path(folder) / "calibration.edf";
  const std::string model_path = std::filesystem::path(folder) / "demo.model";
  prepare_folder(folder, recording_path, model_path);
  const bool narrate = !common.json;

  if (narrate) fmt::print("1. Calibrate: a simulated person rests and imagines walking, on cue.\n");
  const SimulationOptions calibration{.person = {.seed = common.seed}};
  write_recording(recording_path, [&] { return simulate_recording(calibration); });

  if (narrate) fmt::print("   Recorded {}\n\n2. Train.\n", recording_path);
  const std::array recordings{
      NamedRecording{recording_path, [&] { return open_recording(recording_path); }}};
  const Dataset data =
      load_dataset(recordings, {.signal = {.channels = {"sensorimotor27"}}}, show_progress);
  const TrainSummary training =
      train(data, {.fit = {.seed = common.seed}, .progress = show_progress});
  write_file(model_path, serialise(training.model));
  clear_progress();
  if (narrate) {
    print_text(data, training);
    fmt::print("\n3. Walk: the person starts and stops a simulated exoskeleton, with no cues.\n");
  }

  RunRequest request{.protocol = "free",
                     .source = "sim",
                     .device = "sim",
                     .model = model_path,
                     .name = {folder, "demo"},
                     .seed = common.seed,
                     .duration_s = kWalkS,
                     .is_real_time = false};
  const RunSummary walk = attend(plan_run(request), narrate);

  if (common.json) return print_demo_json(data, training, walk, folder);
  fmt::print("\n");
  print_text(walk);
  fmt::print("\nThe recording, the model and the decisions are in {}\n", folder);
  print_notice_if_simulated(data.simulated);
}

}  // namespace

Subcommand demo_subcommand() {
  const auto folder = std::make_shared<std::string>("ambula-demo");
  return {"demo",
          "Calibrate, train and walk with a simulated person and exoskeleton",
          "ambula demo --out demo",
          {{"--out", "DIR", folder.get(), "Where its files go (default ambula-demo)"}},
          [folder](const Common& common) { run_demo(*folder, common); }};
}

}  // namespace ambula::cli
