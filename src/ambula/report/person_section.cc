#include <fmt/core.h>

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/decode/registry.h"
#include "ambula/platform/filesystem.h"
#include "ambula/report/sections.h"
#include "ambula/report/study_sections.h"

namespace ambula::report {
namespace {

constexpr size_t kMaxFisherMaps = 4;

// Returns the last day that has rhythms of that kind, or null.
const Day* last_day_with(const Person& person, std::optional<Rhythms> Day::* kind) {
  const auto day = std::find_if(person.days.rbegin(), person.days.rend(),
                                [&](const Day& one) { return (one.*kind).has_value(); });
  return day == person.days.rend() ? nullptr : &*day;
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

void add_rhythms(const Person& person, Document& document) {
  const Day* day = last_day_with(person, &Day::rhythms);
  document.heading(
      3, day == nullptr || day->label.empty() ? "The brain" : "The brain, on day " + day->label);
  if (day == nullptr) {
    const std::string& why = person.runs.back().why_no_rhythms;
    return document.text(why.empty() ? "These runs have no usable channel in common." : why);
  }
  for (const std::string& warning : artefact_warnings(person)) document.finding(warning);
  const Day* walked = last_day_with(person, &Day::motion_rhythms);
  if (walked != nullptr) document.text("These are the trials while standing.");
  add_brain(*day->rhythms, document);
  if (walked != nullptr) {
    document.heading(3, "The brain while walking, on day " + walked->label);
    add_brain(*walked->motion_rhythms, document);
  }
  if (person.comparable.size() < 2) return;
  const size_t n_shown = std::min(person.comparable.size(), kMaxFisherMaps);
  std::vector<size_t> shown(n_shown);
  for (size_t k = 0; k < n_shown; ++k)
    shown[k] = person.comparable[k * (person.comparable.size() - 1) / (n_shown - 1)];
  add_fisher_maps(person, shown, document);
}

}  // namespace

std::vector<std::string> artefact_warnings(const Person& person) {
  const Day* day = last_day_with(person, &Day::rhythms);
  return day == nullptr ? std::vector<std::string>() : ambula::artefact_warnings(*day->rhythms);
}

bool has_log(const Inputs& inputs, const std::string& person) {
  return std::ranges::any_of(inputs.runs, [&](const RunInput& run) {
    return run.person == person && run.files && filesystem::exists(run.files->extra("log.tsv"));
  });
}

void add_person(const Person& person, const Recipe& recipe, bool is_alone, Document& document) {
  const RunAnalysis& last = person.runs.back();
  const bool is_one_run = is_alone && person.runs.size() == 1 && last.detail;
  if (last.detail) document.finding(describe_run(last));
  document.heading(2, is_one_run ? "The run" : "Learning");
  if (is_one_run) {
    add_run(last, document);
    add_calibrations(person, document);
    add_answers(person, document);
  } else {
    document.finding(describe_learning(person));
    add_learning(person, document);
  }
  if (decoder_type(recipe.decoder).is_timed) {
    // For several people, the main results have this.
    if (is_alone) add_slow_waves(person, recipe, document);
  } else {
    add_rhythms(person, document);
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

}  // namespace ambula::report
