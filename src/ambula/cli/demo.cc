#include <fmt/core.h>

#include <cmath>
#include <memory>

#include "ambula/cli/json.h"
#include "ambula/cli/json_output.h"
#include "ambula/cli/output_guard.h"
#include "ambula/cli/source_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/terminal_run.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/error.h"
#include "ambula/io/study_records.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/report/report.h"
#include "ambula/session/run_json.h"
#include "ambula/session/run_request.h"
#include "ambula/training/request.h"
#include "ambula/training/walking_stage.h"

namespace ambula::cli {
namespace {

// A protocol that has no end of its own is run for this long.
constexpr double kFreeWalkS = 160;

struct DemoFlags {
  std::string folder = "ambula-demo";
  std::string recipe;
  PersonOptions person;
};

class Day {
 public:
  Day(const DemoFlags& flags, const Common& common)
      : flags_(flags),
        common_(common),
        model_path_(filesystem::path(flags.folder) / "demo.model"),
        report_path_(filesystem::path(flags.folder) / "report.html") {
    require_not_a_study_record(model_path_);
    require_not_a_study_report(report_path_);
    // The demo may replace its own model, and nobody else's.
    if (filesystem::exists(model_path_) && !load_model(model_path_).simulated)
      fail("--out {}: it holds real data, which the demo would replace. Choose another folder.",
           flags.folder);
  }

  void run(const std::string& name) {
    const Protocol protocol = load_protocol(name);
    announce(name + ": " + protocol.description);
    RunRequest request{.protocol = name,
                       .source = protocol.needs_eeg ? "sim" : "none",
                       .device = "sim",
                       .model = protocol.needs_model() ? model_path_ : "",
                       .name = {filesystem::path(flags_.folder) / "study", "demo"},
                       .seed = common_.seed,
                       .duration_s = protocol.is_endless() ? kFreeWalkS : HUGE_VAL,
                       .is_real_time = false};
    request.source_options.person = flags_.person;
    request.rehearses_short_walks = true;
    PreparedRun plan = prepare_run(request);
    const bool narrates = !common_.json && protocol.is_endless();
    if (!common_.json && !narrates) {
      for (const std::string& warning : plan.warnings) fmt::print("{}\n", warning);
    }
    const RunSummary summary = run_in_terminal(std::move(plan), narrates);
    end_if_faulted(summary);
    // A walking calibration adds to the calibration before it.
    if (std::exchange(last_protocol_, name) != name && name != kWalkingCalibration)
      recordings_.clear();
    recordings_.push_back(
        {summary.recording, [path = summary.recording] { return open_recording(path); }});
    if (protocol.needs_eeg) paths_.push_back(summary.recording);
    last_run_ = to_json(summary);
    last_run_["protocol"] = name;
    runs_.push_back(last_run_);
    if (!common_.json) print_text(summary);
  }

  // Trains a model on the runs of the last protocol.
  void learn(const Recipe& recipe) {
    announce("Train");
    const Training training = run_training(
        TrainingRequest{.recordings = recordings_, .recipe = recipe, .seed = common_.seed},
        show_progress);
    const Dataset& data = training.data;
    const TrainSummary& summary = training.summary;
    write_file(model_path_, serialise(summary.model));
    training_ = to_json(data, summary);
    if (!common_.json) print_text(data, summary);
  }

  void finish(const Recipe& recipe) {
    announce("Report");
    report::ReportOptions options;
    options.paths = paths_;
    options.analysis.recipe = recipe;
    options.output = report_path_;
    options.progress = show_progress;
    report::write_report(options);
    clear_progress();
    last_run_.update({{"training", training_},
                      {"runs", runs_},
                      {"folder", flags_.folder},
                      {"report", options.output},
                      {"simulated", true}});
    if (common_.json) return print(last_run_);
    fmt::print("Open {} in a browser.\n", options.output);
    fmt::print("\nThe study and the model are in {}\n", flags_.folder);
    fmt::print("To open the console on them:  ambula serve --study {}\n",
               (filesystem::path(flags_.folder) / "study").string());
    print_notice_if_simulated(true);
  }

 private:
  void announce(const std::string& text) {
    clear_progress();
    if (!common_.json) fmt::print("\n{}. {}\n", ++n_steps_, text);
  }

  const DemoFlags& flags_;
  const Common& common_;
  std::string model_path_;
  std::string report_path_;
  std::string last_protocol_;
  std::vector<NamedRecording> recordings_;
  std::vector<std::string> paths_;  // The recordings of all runs with EEG, for the report.
  size_t n_steps_ = 0;
  Json last_run_ = Json::object();
  Json training_;
  Json runs_ = Json::array();
};

void run_demo(const DemoFlags& flags, const Common& common) {
  Recipe recipe = load_recipe(flags.recipe.empty() ? "therapy" : flags.recipe);
  // The default also shows where therapy can lead, and so has a model and a free walk.
  if (flags.recipe.empty()) recipe.day.insert(recipe.day.end(), {"train", "free"});
  if (recipe.day.empty())
    fail(
        "--recipe {}: it has no day to go through. Add one, as in day = [\"calibration\", "
        "\"train\", \"free\"].",
        flags.recipe);
  Day day(flags, common);
  if (!common.json) fmt::print("A simulated person and device. {}\n", recipe.description);
  for (const std::string& step : recipe.day) step == "train" ? day.learn(recipe) : day.run(step);
  day.finish(recipe);
}

}  // namespace

Subcommand demo_subcommand() {
  const auto flags = std::make_shared<DemoFlags>();
  std::vector<Flag> list = person_flags(flags->person);
  list.insert(list.begin(),
              {{"--out", "DIR", &flags->folder, "Where its files go (default ambula-demo)"},
               {"--recipe", "NAME|FILE", &flags->recipe,
                "Go through that study's day (default: therapy, and then a free walk)"}});
  return {"demo", "Give a simulated person therapy, let them walk at will, and report",
          "ambula demo --recipe gait", list,
          [flags](const Common& common) { run_demo(*flags, common); }};
}

}  // namespace ambula::cli
