// A program as it was written against release 0.1: it simulates, trains, stores, replays and runs.
// It is frozen. If it no longer builds or passes, mend the library or src/compat.
#include <fmt/core.h>

#include <cstdio>
#include <filesystem>
#include <stdexcept>

#include "ambula/cli/attend.h"
#include "ambula/cli/dataset_flags.h"
#include "ambula/core/files.h"
#include "ambula/decode/lda.h"
#include "ambula/decode/registry.h"
#include "ambula/decode/riemann.h"
#include "ambula/device/open_device.h"
#include "ambula/io/block_reader.h"
#include "ambula/model/recipe_file.h"
#include "ambula/model/train.h"
#include "ambula/session/loop.h"
#include "ambula/session/plan_run.h"
#include "ambula/source/simulated_recording.h"

namespace {

using namespace ambula;

void expect(bool holds, const char* what) {
  if (!holds) throw std::runtime_error(what);
}

SimulationOptions simulation(const std::string& protocol, uint64_t seed) {
  return {{.seed = seed, .skill = 1, .sampling_rate_hz = 128}, protocol, 12};
}

Model trained() {
  const Recipe recipe =
      parse_recipe("decoder.name = 'tangent'\nsignal.channels = ['C3', 'Cz', 'C4']", "mine");
  const NamedRecording recording{"day1",
                                 [] { return simulate_recording(simulation("calibration", 1)); }};
  const Dataset data = load_dataset({&recording, 1}, recipe);
  const TrainSummary summary = train(data, {.fit = {.seed = 1}});
  expect(summary.model.validation.above_chance(), "the model is at chance");
  expect(data.motion.empty() && summary.cross_validation.motion.empty(), "there is a second stage");
  return summary.model;
}

void use_stages(Model model) {
  const Model second{.validation = {.p_value = 0.9}};
  model.motion.push_back(second);
  std::vector<Model>& stages = model.motion;
  expect(stages.size() == 1 && &model.weakest_validation() == &model.motion[0].validation,
         "the second stage is not the weakest");
  model.motion = std::vector<Model>();
  expect(motion_weights(&model) == nullptr, "the second stage stayed");
}

void replay_free_walking(const Model& model) {
  const auto recording = simulate_recording(simulation("free", 2));
  BlockReader blocks(*recording, 32);
  const auto device = open_device("sim", DeviceKind::kExoskeleton);
  size_t n_starts = 0;
  Loop loop(model, blocks.channels(), *device, {},
            [&](const Decision& decision) { n_starts += decision.command == Command::kStart; });
  for (Block block; blocks.next(block);) loop.push(block);
  loop.finish();
  expect(n_starts >= 6, "the replay hardly started");
}

void run_live(const std::string& model, const std::string& study) {
  RunPlan plan = plan_run({.protocol = "free",
                           .source = "sim",
                           .device = "sim",
                           .model = model,
                           .name = {study, "P01"},
                           .duration_s = 20,
                           .is_real_time = false});
  plan.source->follow(Conduct{.imagery = Imagery::kRest});
  const RunSummary summary = cli::attend(std::move(plan), false);
  expect(!summary.ended_by_fault && summary.totals.n_samples == size_t{20} * 128, "the run failed");
  Chunk chunk;
  expect(open_recording(summary.recording)->next(chunk), "the run recorded nothing");
}

void load_by_flags() {
  const cli::DatasetFlags flags{.files = {"day1"}, .channels = "C3,C4", .decoder = "mdm"};
  const cli::Learning learning =
      flags.load(3, ignore_progress, [](const std::string&, const ReadOptions&) {
        return simulate_recording(simulation("calibration", 1));
      });
  expect(learning.data.recipe.decoder == "mdm" && learning.data.trials.size() == 24 &&
             learning.fit.seed == 3 && !learning.from,
         "the flags were not heeded");
}

void use_mathematics() {
  const std::vector<double> values{4, 0, 0, 4};
  expect(std::abs(inverse_square_root(Matrix(2, 2, values))(0, 0) - 0.5) < 1e-12, "a wrong root");
  const std::vector<double> features{0, 1, 10, 11};
  const LinearClassifier lda = fit_shrinkage_lda(Matrix(4, 1, features), Labels({0, 0, 1, 1}, 2));
  expect(lda.weights(1, 0) > lda.weights(0, 0), "LDA has the classes the wrong way round");
  expect(is_network(decoder_type("eegnet")) && !is_network(decoder_type("auto")), "a wrong trait");
  expect(can_pass(Fault::kFlat) && !can_pass(Fault::kEmergencyStop), "a wrong recovery");
}

}  // namespace

int main(int argc, char** argv) try {
  expect(argc == 2, "give a scratch folder");
  const std::string folder = argv[1];
  std::filesystem::remove_all(folder);
  std::filesystem::create_directories(folder);
  write_file(folder + "/a.model", serialise(trained()));
  const Model model = load_model(folder + "/a.model");
  use_stages(model);
  replay_free_walking(model);
  run_live(folder + "/a.model", folder + "/study");
  load_by_flags();
  use_mathematics();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
