#include "ambula/report/report.h"
#include "ambula/study/run_result.h"

#include <algorithm>
#include <atomic>

#include "ambula/analysis/participants.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/parallel.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/core/version.h"
#include "ambula/decode/registry.h"
#include "ambula/report/groups.h"
#include "ambula/report/study_sections.h"
#include "ambula/study/verify.h"

namespace ambula::report {
namespace {

constexpr size_t kMaxDetailedRuns = 6;
constexpr size_t kMaxFisherMaps = 4;
constexpr const char* kSimulatedNotice =
    "This EEG is simulated. These figures say nothing about real people.";

// Runs get sections of their own only in a report of one person, and then only the last few do.
std::vector<Person> analyse_people(const Inputs& inputs, const ReportOptions& options,
                                   ReportSummary& summary) {
  const size_t n_runs = inputs.runs.size();
  const bool is_one_person = distinct(each(inputs.runs, &RunInput::person)).size() == 1;
  std::vector<std::optional<RunAnalysis>> results(n_runs);
  std::vector<std::string> errors(n_runs);
  std::atomic<size_t> n_done = 0;
  parallel_for(n_runs, [&](size_t i) {
    try {
      results[i] = with_context(inputs.runs[i].path, [&] {
        return analyse_run(inputs.runs[i], options.analysis,
                           is_one_person && i + kMaxDetailedRuns >= n_runs);
      });
    } catch (const InputError& error) {
      errors[i] = error.what();
    }
    options.progress("Analysing", static_cast<double>(++n_done) / n_runs);
  });
  const bool has_real_run =
      std::ranges::any_of(results, [](const auto& run) { return run && !run->simulated; });
  std::map<std::string, std::vector<RunAnalysis>> by_person;
  for (size_t i = 0; i < n_runs; ++i) {
    if (!results[i]) {
      summary.skipped.push_back(errors[i]);
      continue;
    }
    if (has_real_run && results[i]->simulated) {
      summary.left_out.emplace_back(inputs.runs[i].name,
                                    "Its EEG is simulated, and is never pooled with real EEG.");
      continue;
    }
    ++summary.n_runs;
    summary.simulated |= results[i]->simulated;
    by_person[inputs.runs[i].person].push_back(std::move(*results[i]));
  }
  std::vector<Person> people(by_person.size());
  auto codes = each(by_person, [](const auto& entry) { return entry.first; });
  std::ranges::stable_sort(codes, {}, &std::string::size);  // This puts 2 before 10.
  parallel_for(people.size(), [&](size_t p) {
    people[p] =
        analyse_person(std::move(by_person.at(codes[p])), options.analysis.measured_channels);
  });
  return people;
}

void add_slow_waves(const Person& person, const Recipe& recipe, Document& document) {
  document.heading(3, "Before the movement");
  bool has_runs = false;
  for (const bool is_passive : {false, true}) {
    std::vector<RunInput> runs = reach_calibrations(person, is_passive);
    if (runs.empty()) continue;
    has_runs = true;
    std::erase_if(runs, [day = runs.back().day](const RunInput& run) { return run.day != day; });
    try {
      Readiness readiness = measure_readiness(runs, recipe);
      readiness.is_passive = is_passive;
      add_readiness(readiness, document);
    } catch (const InputError& error) {
      document.text(std::string("The readiness potential cannot be measured: ") + error.what());
    }
  }
  if (!has_runs)
    document.text("There is no calibration run to measure the readiness potential in.");
}

void add_main_results(std::span<const Person> people, const ReportOptions& options,
                      std::vector<std::string>& warnings, Document& document) {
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
    add_reach_comparison(people, scores, document);
  }
  if (decoder.is_network && recipe.motion && !options.is_quick)
    add_transfer(people, compare_transfer(people, comparing, warnings), document);
  if (has_measures) {
    document.heading(3, "Groups and days");
    add_main_measures(people, document);
    add_run_trends(people, document);
  }
  if (options.compares_networks) {
    add_networks(people, compare_networks(people, comparing, warnings), document);
  } else if (decoder.is_network && !recipe.motion) {
    document.text(fmt::format(
        "With {}, the report also compares the networks, which takes minutes for each person.",
        setting("networks")));
  }
  if (options.is_quick)
    document.text("This is a quick report, without the results that need a decoder to be trained.");
}

void add_rhythms(const Person& person, bool is_alone, Document& document) {
  const auto day = std::find_if(person.days.rbegin(), person.days.rend(),
                                [](const Day& one) { return one.rhythms.has_value(); });
  document.heading(3, day == person.days.rend() || day->label.empty()
                          ? "The brain"
                          : "The brain, on day " + day->label);
  if (day == person.days.rend()) {
    const std::string& why = person.runs.back().why_no_rhythms;
    return document.text(why.empty() ? "These runs have no usable channel in common." : why);
  }
  for (const std::string& warning : artefact_warnings(*day->rhythms))
    document.finding(is_alone ? warning : person.code + ": " + warning);
  const auto walked = std::find_if(person.days.rbegin(), person.days.rend(),
                                   [](const Day& one) { return one.motion_rhythms.has_value(); });
  if (walked != person.days.rend()) document.text("These are the trials while standing.");
  add_brain(*day->rhythms, document);
  if (walked != person.days.rend() && is_alone) {
    document.heading(3, "The brain while walking, on day " + walked->label);
    add_brain(*walked->motion_rhythms, document);
  }
  if (!is_alone || person.comparable.size() < 2) return;
  const size_t n_shown = std::min(person.comparable.size(), kMaxFisherMaps);
  std::vector<size_t> shown(n_shown);
  for (size_t k = 0; k < n_shown; ++k)
    shown[k] = person.comparable[k * (person.comparable.size() - 1) / (n_shown - 1)];
  add_fisher_maps(person, shown, document);
}

void add_person(const Person& person, const Recipe& recipe, bool is_alone, Document& document) {
  const RunAnalysis& last = person.runs.back();
  const bool is_one_run = is_alone && person.runs.size() == 1 && last.detail;
  if (last.detail) document.finding(describe_run(last));
  document.heading(2, is_one_run ? "The run"
                      : is_alone ? "Learning"
                                 : "Participant " + person.code);
  if (is_one_run) {
    add_run(last, document);
    add_calibrations(person, document);
  } else {
    if (is_alone) document.finding(describe_learning(person));
    add_learning(person, document);
  }
  if (decoder_type(recipe.decoder).is_timed) {
    // For several people, the main results have this.
    if (is_alone) add_slow_waves(person, recipe, document);
  } else {
    add_rhythms(person, is_alone, document);
  }
  const RunAnalysis* decoded = nullptr;
  for (const RunAnalysis& run : person.runs)
    decoded = run.detail && run.detail->model ? &run : decoded;
  if (decoded != nullptr) {
    document.heading(3, "What the decoder learned");
    add_decoder(*decoded, document);
  }
  for (size_t i = 0; i < person.runs.size() && !is_one_run; ++i) {
    if (!person.runs[i].detail) continue;
    document.heading(2, fmt::format("Run {}", i + 1));
    document.text(describe_run(person.runs[i]));
    add_run(person.runs[i], document);
  }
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
      "The version and the settings. Each figure's and table's numbers are in the file with its "
      "number, in " +
          std::filesystem::path(tables_folder(options.output)).filename().string() + ".",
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
            {"events", std::filesystem::path(reading.events_path).filename()},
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
          {std::filesystem::path(run.input.path).filename().string(), join(notes, " ")});
    }
  }
  for (const std::string& path : inputs.benchmarks)
    files.rows.push_back({std::filesystem::path(path).filename().string(), ""});
  document.table("files", "The files.", files);
}

// Only runs that Ambula logged have a dose, and a single run is no course unless it is of therapy.
// Returns the paragraphs on one person's course.
std::vector<std::string> add_first_page(std::span<const Person> people, const Inputs& inputs,
                                        const ReportSummary& summary, Document& document) {
  const bool is_logged = std::ranges::any_of(inputs.runs, [](const RunInput& run) {
    return run.files && std::filesystem::exists(run.files->extra("log.tsv"));
  });
  const bool is_course =
      summary.n_runs > 1 || inputs.has_folder ||
      (is_logged && inputs.runs[0].files && read_result(*inputs.runs[0].files).therapy);
  if (people.empty() || !is_logged || !is_course) return {};
  if (summary.simulated) document.warning(kSimulatedNotice);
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

std::string title_of(std::span<const Person> people, const Inputs& inputs) {
  if (people.empty()) return "Benchmark";
  if (people.size() > 1) return fmt::format("Study of {} people", people.size());
  if (people[0].runs.size() == 1 && !inputs.has_folder) return people[0].runs[0].input.name;
  return people[0].code.empty() ? fmt::format("{} runs", people[0].runs.size())
                                : "Participant " + people[0].code;
}

}  // namespace

ReportSummary write_report(const ReportOptions& options) {
  if (const std::string ending =
          lower_case(std::filesystem::path(options.output).extension().string());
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
        RunFiles::of(std::filesystem::path(path).replace_extension(".vhdr")).stem.filename(),
        "Excluded: " + reason);
  std::vector<Person> people = analyse_people(inputs, options, summary);
  assign_groups(people, options.grouping.factors[0], inputs.participants, summary.warnings);
  for (Person& person : people) {
    if (options.analysis.recipe.motion && !options.is_quick)
      measure_calibrations(person, {options.analysis.recipe, options.epochs, options.progress},
                           summary.warnings);
  }
  if (people.empty() && inputs.benchmarks.empty())
    fail("{}", summary.skipped.empty() ? "Give a recording or a study." : summary.skipped[0]);
  summary.n_people = people.size();

  Document document(title_of(people, inputs));
  const std::vector<std::string> course = add_first_page(people, inputs, summary, document);
  if (summary.simulated) document.finding(kSimulatedNotice);
  if (!summary.left_out.empty())
    document.finding(fmt::format("Left out as excluded or simulated: {} of {} runs. See the end.",
                                 summary.left_out.size(),
                                 summary.left_out.size() + summary.n_runs));
  for (const std::string& why : summary.skipped) document.finding("Skipped " + why);
  for (const std::string& warning : summary.warnings) document.finding(warning);
  if (people.size() > 1) {
    std::vector<std::string> warnings;
    add_main_results(people, options, warnings, document);
    for (const std::string& warning : distinct(warnings)) {
      if (std::ranges::count(summary.warnings, warning) > 0) continue;
      document.finding(warning);
      summary.warnings.push_back(warning);
    }
    document.text(
        "For the pages of single runs and of the decoder, make a report of one person's folder.");
    // The groups' usual measures are of rhythms, which a study of slow waves does not have.
    if (!decoder_type(options.analysis.recipe.decoder).is_timed ||
        options.grouping.measures != Grouping().measures) {
      document.heading(2, "Groups");
      add_groups(people, inputs.participants, options.grouping, document);
    }
  }
  for (const Person& person : people)
    add_person(person, options.analysis.recipe, people.size() == 1, document);
  for (const std::string& path : inputs.benchmarks) {
    document.heading(2, std::filesystem::path(path).filename().string());
    with_context(path, [&] { add_benchmark(path, document); });
  }
  add_notes(people, document);
  add_left_out(summary, document);
  add_settings_and_files(inputs, people, options, document);
  document.write(options.output);
  summary.html = document.html();
  summary.findings = document.findings();
  summary.findings.insert(summary.findings.end(), course.begin(), course.end());
  return summary;
}

}  // namespace ambula::report
