#include "ambula/report/report.h"

#include <cmath>

#include "ambula/analysis/study_recipe.h"
#include "ambula/cli/json.h"
#include "ambula/cli/output_guard.h"
#include "ambula/cli/read_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"
#include "ambula/recipe/recipe_code.h"
#include "ambula/recipe/recipe_file.h"

namespace ambula::cli {
namespace {

struct ReportFlags {
  std::vector<std::string> paths;
  std::string output;
  std::string recipe;
  std::vector<std::string> classes;
  std::string channels;
  std::string onsets;
  std::optional<double> skip_s;
  std::string model;
  std::string reference;
  std::string eyes = "none";
  std::string groups = "group";
  std::string measures;
  bool is_quick = false;
  bool compares_networks = false;
  std::optional<double> epochs;
  ReadFlags reading;
};

// Classes that are given by hand mean that no study's recipe is wanted.
Recipe recipe_of(const ReportFlags& flags, report::ReportOptions& options) {
  if (!flags.recipe.empty()) return load_recipe(flags.recipe);
  if (!flags.classes.empty()) return {};
  return find_recipe(find_inputs(options.paths, options.readings).runs, options.warnings)
      .value_or(Recipe());
}

AnalysisOptions analysis_of(const ReportFlags& flags, const Recipe& given) {
  constexpr std::array<std::string_view, 3> kReferences{"none", "average", "laplacian"};
  AnalysisOptions options = analysis_for(given);
  if (!flags.model.empty()) options.model = std::make_shared<Model>(load_model(flags.model));
  if (options.model && names_code(options.model->recipe))
    fail("{}: it holds Python code, which a report never runs. Use `ambula replay`.", flags.model);
  options.model_name = filesystem::path(flags.model).stem();
  Recipe& recipe = options.recipe;
  if (!flags.classes.empty()) {
    recipe.classes = parse_class_rules(flags.classes);
    recipe.other_classes.clear();
    recipe.motion.reset();
  }
  if (!flags.onsets.empty()) recipe.onsets = {flags.onsets};
  recipe.window.skip_s = flags.skip_s.value_or(recipe.window.skip_s);
  if (!flags.channels.empty()) {
    options.channels = options.measured_channels = {};
    options.allows_missing_channels = false;
  }
  if (!flags.channels.empty() && lower_case(flags.channels) != "all") {
    options.channels = channel_preset(lower_case(flags.channels))
                           .value_or(each(split(flags.channels, ','), normalise_channel_name));
    recipe.change_both([&](Recipe& stage) { stage.signal.channels = split(flags.channels, ','); });
  }
  validate(recipe);
  if (!flags.reference.empty())
    options.spatial =
        static_cast<SpatialFilter>(choose("--reference", flags.reference, kReferences));
  options.eyes = static_cast<EyeRemoval>(choose("--eyes", flags.eyes, kEyeRemovalNames));
  return options;
}

void run_report(const ReportFlags& flags, const Common& common) {
  require_not_a_study_report(flags.output);
  report::ReportOptions options;
  options.paths = flags.paths;
  for (size_t i = 0; i < flags.paths.size(); ++i)
    options.readings.push_back(flags.reading.options(i, flags.paths.size()));
  options.analysis = analysis_of(flags, recipe_of(flags, options));
  if (flags.is_quick && flags.compares_networks)
    throw BadUsage("Give --quick or --networks, and not both.");
  if (flags.epochs && !(*flags.epochs >= 1 && *flags.epochs == std::floor(*flags.epochs)))
    fail("--epochs is {}. Give a whole number from 1.", *flags.epochs);
  options.is_quick = flags.is_quick;
  options.compares_networks = flags.compares_networks;
  options.epochs = flags.epochs;
  options.grouping.factors = split(lower_case(flags.groups), ',');
  if (options.grouping.factors.empty() || options.grouping.factors.size() > 2)
    fail("--groups takes one column, or two with a comma.");
  if (!flags.measures.empty()) options.grouping.measures = split(flags.measures, ',');
  options.output = flags.output;
  options.progress = show_progress;
  const report::ReportSummary summary = report::write_report(options);
  clear_progress();
  const std::string tables = report::tables_folder(flags.output);
  const auto beside_output = [&](const std::string& page) {
    return filesystem::path(flags.output).replace_filename(page).string();
  };
  if (common.json)
    return print({{"path", flags.output},
                  {"tables", tables},
                  {"pages", list(summary.pages, beside_output)},
                  {"n_people", summary.n_people},
                  {"n_runs", summary.n_runs},
                  {"findings", summary.findings},
                  {"skipped", summary.skipped},
                  {"left_out", list(summary.left_out,
                                    [](const auto& run) {
                                      return Json{{"run", run.first}, {"reason", run.second}};
                                    })},
                  {"simulated", summary.simulated},
                  {"warnings", summary.warnings}});
  for (const std::string& finding : summary.findings) fmt::print("{}\n", printable(finding));
  fmt::print("The report is {}, and its numbers are in {}\n", flags.output, tables);
}

}  // namespace

Subcommand report_subcommand() {
  const auto flags = std::make_shared<ReportFlags>();
  return {
      "report", "Show a run, a person's learning, a study or a benchmark as one page",
      "ambula report my-study/sub-P01 -o P01.html",
      flags->reading.after_with_folders(
          {{"FILE_OR_STUDY", "", &flags->paths,
            "Recordings, a study, a folder in one, or a benchmark's table", true},
           {"-o,--output", "OUT.html", &flags->output, "The page; its numbers go into OUT_tables",
            true},
           {"--recipe", "NAME|FILE", &flags->recipe,
            "Gives the classes, the channels and the filters (default: the one that the runs "
            "name)"},
           {"--class", "NAME=LABEL[,LABEL]", &flags->classes,
            "The events of a class; give it once for each"},
           {"--channels", "PRESET|A,B,C", &flags->channels, "Default: the recipe's, or all EEG"},
           {"--onsets", "LABEL|speed[:CHANNEL]|emg:CHANNEL", &flags->onsets,
            "Where movements begin, for a recipe that asks"},
           {"--skip", "S", &flags->skip_s, "Time left out after each onset (default 0.5)"},
           {"--model", "MODEL", &flags->model, "Replay it over the runs in which no decoder ran"},
           {"--reference", "average|laplacian|none", &flags->reference,
            "Of the maps and distances (default: the recipe's, or average)"},
           {"--eyes", "none|hinf|ica", &flags->eyes, "Remove the eyes first (default none)"},
           {"--groups", "COLUMN[,COLUMN]", &flags->groups, "Of participants.tsv (default group)"},
           {"--quick", "", &flags->is_quick,
            "Leave out the results that need decoders to be trained"},
           {"--networks", "", &flags->compares_networks,
            "Also compare the networks on each person's runs; it takes minutes for each"},
           {"--epochs", "N", &flags->epochs,
            "For each network that the report trains: at most this many"},
           {"--measures", "NAME[,NAME]", &flags->measures,
            "What groups are compared by: measures, or columns of participants.tsv or of the "
            "sessions (default: the study's own, separability and accuracy)"}}),
      [flags](const Common& common) { run_report(*flags, common); }};
}

}  // namespace ambula::cli
