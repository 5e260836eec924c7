#include "ambula/report/report.h"

#include <algorithm>

#include "ambula/analysis/chosen_measures.h"
#include "ambula/analysis/participants.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/core/version.h"
#include "ambula/decode/registry.h"
#include "ambula/platform/filesystem.h"
#include "ambula/report/people.h"
#include "ambula/report/study_sections.h"
#include "ambula/report/tidy_tables.h"
#include "ambula/report/trial_section.h"
#include "ambula/study/run_result.h"
#include "ambula/study/verify.h"

namespace ambula::report {
namespace {

void add_main_results(std::span<const Person> people, const ReportOptions& options,
                      std::vector<MethodComparison>& planned, std::vector<std::string>& warnings,
                      Document& document) {
  const Recipe& recipe = options.analysis.recipe;
  const DecoderType& decoder = decoder_type(recipe.decoder);
  const ComparisonOptions comparing{recipe, options.epochs, options.progress};
  const bool has_measures = has_main_measures(people);
  if (!has_measures && !decoder.is_timed && !decoder.is_network && !options.compares_networks)
    return;
  document.heading(2, "Main results");
  if (decoder.is_timed && !options.is_quick) {
    const auto scores = each(people, [&](const Person& person) {
      options.progress("Comparing classifiers",
                       static_cast<double>(&person - people.data()) / people.size());
      return std::array{score_reaches(person, false, comparing, warnings),
                        score_reaches(person, true, comparing, warnings)};
    });
    add_reach_comparison(people, scores, planned, document);
  }
  if (decoder.is_network && recipe.motion && !options.is_quick)
    add_transfer(people, compare_transfer(people, comparing, warnings), planned, document);
  if (has_measures) {
    document.heading(3, "Groups and days");
    add_main_measures(people, document);
    add_run_trends(people, document);
  }
  if (options.compares_networks) {
    add_networks(people, compare_networks(people, comparing, warnings), planned, document);
  } else if (decoder.is_network && !recipe.motion) {
    document.text(fmt::format(
        "With {}, the report also compares the networks, which takes minutes for each person.",
        setting("networks")));
  }
  if (options.is_quick)
    document.text("This is a quick report, without the results that need a decoder to be trained.");
}

void add_settings_and_files(const Inputs& inputs, std::span<const Person> people,
                            const ReportOptions& options, Document& document) {
  constexpr std::array kReferences{"as recorded", "common average, if there are 8 channels or more",
                                   "Laplacian"};
  const AnalysisOptions& analysis = options.analysis;
  const Recipe& recipe = analysis.recipe;
  document.heading(2, "How this was made");
  document.table(
      "settings",
      "The version and the settings. Each figure and each table's numbers are in the files with "
      "its number, in " +
          filesystem::path(tables_folder(options.output)).filename().string() + ".",
      {{"setting", "value"},
       {{"Version", fmt::format("Ambula {}", version())},
        {"Recipe", recipe.description.empty() ? "none" : recipe.description},
        {"Classes",
         join(each(recipe.classes,
                   [](const ClassRule& rule) { return rule.name + ": " + describe_events(rule); }),
              "; ") +
             "; or else those that the run's model or protocol names"},
        {"Skipped after each onset", fmt::format("{} s", recipe.window.skip_s)},
        {"Channels", analysis.channels.empty() ? "all usable EEG" : join(analysis.channels)},
        {"Reference", kReferences[static_cast<size_t>(analysis.spatial)]},
        {"Eye removal", std::string(kEyeRemovalNames[static_cast<size_t>(analysis.eyes)])},
        {"Groups by", join(options.grouping.factors)}}});
  Table files{{"file", "notes"}};
  for (const Person& person : people) {
    for (const RunAnalysis& run : person.runs) {
      std::vector<std::string> notes = run.detail ? std::vector<std::string>() : run.warnings;
      if (run.is_replayed) notes.push_back("Replayed with the model " + run.model_name + ".");
      const ReadOptions& reading = run.input.reading;
      for (const auto& [name, value] :
           {std::pair("unit", reading.unit),
            {"stream", reading.stream},
            {"montage", join(reading.montage, ",")},
            {"events", filesystem::path(reading.events_path).filename()},
            {"events_clock", reading.events_clock},
            {"label_column", reading.label_column},
            {"trigger", reading.trigger},
            {"encoding", reading.encoding},
            {"sampling_rate",
             reading.sampling_rate_hz > 0 ? fmt::format("{}", reading.sampling_rate_hz) : ""}}) {
        if (!value.empty()) notes.push_back(fmt::format("Read with {}.", setting(name, value)));
      }
      if (!run.why_no_rhythms.empty()) notes.push_back(run.why_no_rhythms);
      files.rows.push_back(
          {filesystem::path(run.input.path).filename().string(), join(notes, " ")});
    }
  }
  for (const std::string& path : inputs.benchmarks)
    files.rows.push_back({filesystem::path(path).filename().string(), ""});
  if (people.size() < 2) return document.table("files", "The files.", files);
  document.numbers("files", files);
  std::erase_if(files.rows, [](const auto& row) { return std::get<std::string>(row[1]).empty(); });
  if (!files.rows.empty()) document.table("file-notes", "The files that have notes.", files);
}

// Only runs that Ambula logged have a dose, and a single run is no course unless it is of therapy.
// Returns the paragraphs on one person's course.
std::vector<std::string> add_first_page(std::span<const Person> people, const Inputs& inputs,
                                        const ReportSummary& summary, Document& document) {
  const bool is_logged = std::ranges::any_of(
      people, [&](const Person& person) { return has_log(inputs, person.code); });
  const bool is_course =
      summary.n_runs > 1 || inputs.has_folder ||
      (is_logged && inputs.runs[0].files && read_result(*inputs.runs[0].files).therapy);
  if (people.empty() || !is_logged || !is_course) return {};
  // A trial's result may stand above, with this notice.
  if (summary.simulated && document.findings().empty()) document.warning(kSimulatedNotice);
  std::vector<std::string> paragraphs;
  if (people.size() == 1) {
    paragraphs = add_course(people[0], inputs, document);
  } else {
    add_courses(people, inputs, document);
  }
  document.end_first_page();
  return paragraphs;
}

void add_left_out(const ReportSummary& summary, Document& document) {
  if (summary.left_out.empty()) return;
  document.heading(2, "Runs left out");
  document.table("left-out",
                 "These runs count nowhere above. A run's own file still gives a report of it.",
                 {{"run", "reason"}, each(summary.left_out, [](const auto& run) {
                    return std::vector<Cell>{run.first, run.second};
                  })});
}

// Without a choice of the user's, the study's own measures come before the usual ones.
std::vector<std::string> planned_measures(std::span<const Person> people,
                                          const Grouping& grouping) {
  if (grouping.measures != ReportOptions().grouping.measures) return grouping.measures;
  std::vector<std::string> measures = leading_measures(people);
  measures.insert(measures.end(), grouping.measures.begin(), grouping.measures.end());
  return measures;
}

// Returns the findings of the planned comparisons.
std::vector<std::string> add_study(const People& people, const Inputs& inputs,
                                   const ReportOptions& options, ReportSummary& summary,
                                   Document& document) {
  if (!people.with_artefacts.empty())
    document.finding(fmt::format(
        "For {}, the difference between the classes may come from the eyes or from muscles. See "
        "their own pages.",
        name_some(people.with_artefacts, 8)));
  std::vector<std::string> warnings;
  std::vector<MethodComparison> methods;
  add_main_results(people.all, options, methods, warnings, document);
  for (const std::string& warning : distinct(warnings)) {
    if (std::ranges::count(summary.warnings, warning) > 0) continue;
    document.finding(warning);
    summary.warnings.push_back(warning);
  }
  std::vector<std::string> findings =
      add_planned(people.all, planned_measures(people.all, options.grouping), methods, document);
  document.heading(2, "Groups");
  add_groups(people.all, inputs.participants, options.grouping, document);
  document.heading(2, "People");
  document.links(each(people.all, [&](const Person& person) {
    return std::pair("Participant " + person.code, page_of(options.output, person.code));
  }));
  document.text(
      "For the pages of single runs and of the decoder, make a report of one person's folder.");
  return findings;
}

// A report by the default column needs no groups, so only another one's lack is a mistake.
void check_factors(const Inputs& inputs, const Grouping& grouping, ReportSummary& summary) {
  for (const std::string& factor : grouping.factors) {
    const bool is_known = std::ranges::any_of(
        inputs.participants, [&](const auto& row) { return row.second.contains(factor); });
    if (!is_known && factor != ReportOptions().grouping.factors[0])
      summary.warnings.push_back(fmt::format(
          "{}: nobody has a value in such a column of participants.tsv. Check its name.",
          setting("groups", factor)));
  }
}

std::string title_of(std::span<const Person> people, const Inputs& inputs) {
  if (people.empty()) return "Benchmark";
  if (people.size() > 1) return fmt::format("Study of {} people", people.size());
  if (people[0].runs.size() == 1 && !inputs.has_folder) return people[0].runs[0].input.name;
  return people[0].code.empty() ? fmt::format("{} runs", people[0].runs.size())
                                : "Participant " + people[0].code;
}

}  // namespace

ReportSummary write_report(const ReportOptions& given) {
  ReportOptions options = given;
  if (const std::string ending = lower_case(filesystem::path(options.output).extension().string());
      ending != ".html" && ending != ".htm")
    fail("{}: a report is a page. Give a name that ends in .html.", options.output);
  require_not_an_input(options.output, options.paths);
  ReportSummary summary{.warnings = damage_warnings(options.paths)};
  Inputs inputs = find_inputs(options.paths, options.readings);
  summary.warnings.insert(summary.warnings.end(), options.warnings.begin(), options.warnings.end());
  summary.warnings.insert(summary.warnings.end(), inputs.warnings.begin(), inputs.warnings.end());
  for (std::string& warning : check_participants(inputs, options.grouping.factors))
    summary.warnings.push_back(std::move(warning));
  for (const auto& [path, reason] : inputs.excluded)
    summary.left_out.emplace_back(
        RunFiles::of(filesystem::path(path).replace_extension(".vhdr")).stem.filename(),
        "Excluded: " + reason);
  People analysed = analyse_people(inputs, options, summary);
  const std::span<const Person> people = analysed.all;
  if (people.empty() && inputs.benchmarks.empty())
    fail("{}", summary.skipped.empty() ? "Give a recording or a study." : summary.skipped[0]);
  remove_other_pages(options.output, summary.pages);
  if (people.size() > 1) {
    check_factors(inputs, options.grouping, summary);
    options.grouping.measures =
        choose_measures(options.grouping.measures, analysed.all, inputs.participants);
  }

  Document document(title_of(people, inputs));
  document.keep_appendix();
  if (people.size() == 1) document.set_participant(people[0].code);
  bool has_trial = false;
  for (const std::string& path : options.paths) {
    const std::optional<ControlledTrial> trial = read_trial(path);
    if (!trial || trial->people.empty()) continue;
    has_trial = true;
    if (summary.simulated) document.warning(kSimulatedNotice);
    for (const std::string& result : add_trial(path, *trial, document)) document.finding(result);
  }
  if (std::ranges::any_of(people, is_blinded)) summary.warnings.emplace_back(kBlindedNotice);
  const std::vector<std::string> course = add_first_page(people, inputs, summary, document);
  if (summary.simulated) document.finding(kSimulatedNotice);
  if (!summary.left_out.empty())
    document.finding(fmt::format("Left out as excluded or simulated: {} of {} runs. See the end.",
                                 summary.left_out.size(),
                                 summary.left_out.size() + summary.n_runs));
  for (const std::string& why : summary.skipped) document.finding("Skipped " + why);
  for (const std::string& warning : summary.warnings) document.finding(warning);
  if (people.size() == 1) add_person(people[0], options.analysis.recipe, true, document);
  if (people.size() > 1) {
    // These are the only findings that claim an effect between groups or over days. A trial has
    // declared its one outcome, and more claims would add to its rate of error.
    const std::vector<std::string> planned =
        add_study(analysed, inputs, options, summary, document);
    for (const std::string& finding : has_trial ? std::vector<std::string>() : planned)
      document.finding(finding);
  }
  for (const std::string& path : inputs.benchmarks) {
    document.heading(2, filesystem::path(path).filename().string());
    with_context(path, [&] { add_benchmark(path, document); });
  }
  add_notes(people, document);
  add_left_out(summary, document);
  add_settings_and_files(inputs, people, options, document);
  document.add_appendix();
  document.write(options.output);
  write_tidy_tables(people, tables_folder(options.output));
  summary.html = document.html();
  summary.findings = document.findings();
  summary.findings.insert(summary.findings.end(), course.begin(), course.end());
  return summary;
}

}  // namespace ambula::report
