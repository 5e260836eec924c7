#include "ambula/report/people.h"

#include <algorithm>
#include <atomic>

#include "ambula/analysis/participants.h"
#include "ambula/analysis/person_maps.h"
#include "ambula/analysis/visits.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/parallel.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"
#include "ambula/report/groups.h"
#include "ambula/report/study_sections.h"
#include "ambula/report/trial_section.h"

namespace ambula::report {
namespace {

constexpr size_t kMaxDetailedRuns = 6;
constexpr const char* kPagesIndex = "index.txt";

struct PersonResult {
  std::optional<Person> person;  // It is unset if no run counts.
  std::vector<std::string> skipped;
  std::vector<const RunInput*> simulated;  // These are left out, beside real runs.
  std::vector<std::string> warnings;
  bool has_artefacts = false;
};

bool is_real(const RunInput& run) {
  try {
    // A run without EEG, such as a familiarisation, is no reason to leave out simulated ones.
    const RecordingInfo info = open_recording(run.path, run.reading)->info();
    return !is_simulated(info) &&
           std::ranges::count(info.channels, ChannelKind::kEeg, &Channel::kind) > 0;
  } catch (const InputError&) {
    return false;  // Its analysis tells why.
  }
}

class Analysis {
 public:
  Analysis(const Inputs& inputs, const ReportOptions& options)
      : inputs_(inputs),
        options_(options),
        has_real_run_(inputs.runs.size() > 1 && std::ranges::any_of(inputs.runs, is_real)) {}

  // Runs get sections of their own only for a person alone, and then only the last few do.
  PersonResult analyse(const std::string& code, bool is_alone) {
    PersonResult result;
    std::vector<RunAnalysis> runs = analyse_runs(code, is_alone, result);
    if (runs.empty()) return result;
    Person& person =
        result.person.emplace(analyse_person(std::move(runs), options_.analysis.measured_channels));
    read_day_groups(person, options_.grouping.factors[0], inputs_.participants, result.warnings);
    if (options_.analysis.recipe.motion && !options_.is_quick)
      measure_calibrations(person, {options_.analysis.recipe, options_.epochs, options_.progress},
                           result.warnings);
    if (is_alone) return result;
    result.has_artefacts = !artefact_warnings(person).empty();
    // The page needs the person's own visits. The study's replace them once everybody is known.
    number_visits({&person, 1}, inputs_, each(result.simulated, &RunInput::path));
    write_page(person);
    person.is_mirrored = is_affected_on_left(inputs_.participants, code, result.warnings);
    keep_only_maps(person);
    return result;
  }

 private:
  std::vector<RunAnalysis> analyse_runs(const std::string& code, bool is_alone,
                                        PersonResult& result) {
    std::vector<const RunInput*> own = each(inputs_.runs, [](const RunInput& run) { return &run; });
    std::erase_if(own, [&](const RunInput* run) { return run->person != code; });
    std::vector<std::optional<RunAnalysis>> analysed(own.size());
    std::vector<std::string> errors(own.size());
    parallel_for(own.size(), [&](size_t i) {
      try {
        analysed[i] = with_context(own[i]->path, [&] {
          return analyse_run(*own[i], options_.analysis,
                             is_alone && i + kMaxDetailedRuns >= own.size());
        });
      } catch (const InputError& error) {
        errors[i] = error.what();
      }
      options_.progress("Analysing",
                        std::min(1.0, static_cast<double>(++n_done_) / inputs_.runs.size()));
    });
    std::vector<RunAnalysis> runs;
    for (size_t i = 0; i < own.size(); ++i) {
      if (!analysed[i]) {
        result.skipped.push_back(errors[i]);
      } else if (has_real_run_ && analysed[i]->simulated) {
        result.simulated.push_back(own[i]);
      } else {
        runs.push_back(*std::move(analysed[i]));
      }
    }
    return runs;
  }

  void write_page(const Person& person) const {
    Document page("Participant " + person.code);
    page.set_participant(person.code);
    page.keep_appendix();
    if (has_log(inputs_, person.code)) {
      if (person.runs[0].simulated) page.warning(kSimulatedNotice);
      add_course(person, inputs_, page);
      page.end_first_page();
    }
    if (person.runs[0].simulated) page.finding(kSimulatedNotice);
    if (is_blinded(person)) page.finding(kBlindedNotice);
    add_person(person, options_.analysis.recipe, /*is_alone=*/false, page);
    add_notes({&person, 1}, page);
    page.add_appendix();
    make_folder(people_folder(options_.output));
    page.write(
        filesystem::path(options_.output).replace_filename(page_of(options_.output, person.code)));
  }

  const Inputs& inputs_;
  const ReportOptions& options_;
  bool has_real_run_;
  std::atomic<size_t> n_done_ = 0;
};

}  // namespace

People analyse_people(Inputs& inputs, const ReportOptions& options, ReportSummary& summary) {
  std::vector<std::string> codes = distinct(each(inputs.runs, &RunInput::person));
  std::ranges::stable_sort(codes, {}, &std::string::size);  // This puts 2 before 10.
  Analysis analysis(inputs, options);
  std::vector<PersonResult> results(codes.size());
  if (codes.size() > 1)
    parallel_for(codes.size(), [&](size_t p) { results[p] = analysis.analyse(codes[p], false); });
  const auto counts = [](const PersonResult& result) { return result.person.has_value(); };
  const bool is_one_left = std::ranges::count_if(results, counts) == 1;

  People people;
  std::vector<std::string> uncounted;
  for (size_t p = 0; p < codes.size(); ++p) {
    PersonResult& result = results[p];
    if (counts(result)) summary.pages.push_back(page_of(options.output, codes[p]));
    if (codes.size() == 1 || (is_one_left && counts(result)))
      result = analysis.analyse(codes[p], true);
    std::ranges::copy(result.skipped, std::back_inserter(summary.skipped));
    std::ranges::copy(result.warnings, std::back_inserter(summary.warnings));
    for (const RunInput* run : result.simulated) {
      summary.left_out.emplace_back(run->name,
                                    "Its EEG is simulated, and is never pooled with real EEG.");
      uncounted.push_back(run->path);
    }
    if (!result.person) continue;
    summary.n_runs += result.person->runs.size();
    summary.simulated |= result.person->runs[0].simulated;
    if (result.has_artefacts) people.with_artefacts.push_back(codes[p]);
    people.all.push_back(*std::move(result.person));
  }
  summary.n_people = people.all.size();
  settle_groups(people.all, options.grouping.factors[0], inputs.participants);
  std::ranges::copy(number_visits(people.all, inputs, uncounted),
                    std::back_inserter(summary.warnings));
  summary.warnings = distinct(summary.warnings);
  return people;
}

std::string page_of(const std::string& output, const std::string& person) {
  return filesystem::path(people_folder(output)).filename() / ("sub-" + person + ".html");
}

// A corrected code must not live on in the name of an old page.
void remove_other_pages(const std::string& output, std::span<const std::string> pages) {
  namespace fs = filesystem;
  const fs::path folder = people_folder(output);
  std::error_code error;
  if (!fs::is_directory(folder, error)) return;
  const auto names =
      each(pages, [](const std::string& page) { return fs::path(page).filename().string(); });
  if (fs::exists(folder / kPagesIndex, error)) {
    for (const std::string& name : split(read_file(folder / kPagesIndex), '\n')) {
      if (name.ends_with(".html") && std::ranges::count(names, name) == 0)
        remove_document(folder / fs::path(name).filename());
    }
  }
  write_file(folder / kPagesIndex, join(names, "\n") + "\n");
}

}  // namespace ambula::report
