#include "ambula/analysis/learning.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"

namespace ambula {
namespace {

// These are rules of thumb. Advice needs this many decoded trials.
constexpr size_t kMinTrialsForAdvice = 8;
// A model is kept if its accuracy is at least kGoodAccuracy, and has fallen by no more than
// kMaxAccuracyDrop since training.
constexpr double kGoodAccuracy = 0.7;
constexpr double kMaxAccuracyDrop = 0.15;

std::vector<size_t> comparable_runs(std::span<const RunAnalysis> runs) {
  std::map<std::vector<std::string>, std::vector<size_t>> by_classes;
  for (size_t i = 0; i < runs.size(); ++i) {
    if (runs[i].why_no_rhythms.empty()) by_classes[runs[i].rhythms.class_names()].push_back(i);
  }
  std::vector<size_t> most;
  for (const auto& [names, indices] : by_classes) {
    if (indices.size() > most.size()) most = indices;
  }
  return most;
}

void measure_changes(Person& person) {
  if (person.comparable.empty()) return;
  const auto all =
      each(person.comparable, [&](size_t i) -> const Rhythms* { return &person.runs[i].rhythms; });
  const std::vector<std::string> channels = common_channels(all);
  if (channels.empty()) return person.comparable.clear();
  const Rhythms first = all[0]->of(channels);
  std::vector<Matrix> maps;
  for (const size_t i : person.comparable) {
    const Rhythms rhythms = person.runs[i].rhythms.of(channels);
    person.runs[i].measures.merge(between_classes(rhythms));
    if (!maps.empty()) person.runs[i].measures.merge(within_classes(rhythms, first));
    maps.push_back(fisher_map(rhythms));
  }
  const auto norm = [](const Matrix& map) { return std::sqrt(dot(map.values(), map.values())); };
  const double mean_norm = mean(each(maps, norm));
  for (size_t k = 1; k < maps.size() && mean_norm > 0; ++k) {
    Matrix change = maps[k];
    add_scaled(-1, maps[k - 1].values(), change.values());
    person.runs[person.comparable[k]].measures[kFisherChange] = norm(change) / mean_norm;
  }
}

// A file may have been trained anew under its old name.
void tell_models_apart(std::span<RunAnalysis> runs) {
  std::map<std::string, std::vector<std::string>> hashes_by_name;
  for (RunAnalysis& run : runs) {
    std::vector<std::string>& hashes = hashes_by_name[run.model_name];
    const size_t place = place_of(hashes, run.model_sha256);
    if (place == hashes.size()) hashes.push_back(run.model_sha256);
    if (place > 0) run.model_name += fmt::format(" ({})", place + 1);
  }
}

Day day_of(const Person& person, const std::string& label) {
  std::map<std::string, std::vector<double>> values;
  std::vector<const Rhythms*> rhythms;
  for (size_t i = 0; i < person.runs.size(); ++i) {
    if (person.runs[i].input.day != label) continue;
    for (const auto& [name, value] : person.runs[i].measures) values[name].push_back(value);
    if (std::ranges::count(person.comparable, i) > 0) rhythms.push_back(&person.runs[i].rhythms);
  }
  for (const ScoredAnswers& scored : person.answers) {
    if (scored.answers.session != label) continue;
    for (const auto& [scale, score] : scored.scores)
      values[scored.answers.questionnaire + " " + scale].push_back(score);
  }
  Day day{label};
  for (const auto& [name, list] : values) day.measures[name] = mean(list);
  if (!rhythms.empty()) day.rhythms = pool(rhythms);
  return day;
}

}  // namespace

Person analyse_person(std::vector<RunAnalysis> runs) {
  Person person;
  person.code = runs[0].input.person;
  person.comparable = comparable_runs(runs);
  if (const auto& files = runs[0].input.files)
    person.answers = load_answers(files->study, person.code);
  person.runs = std::move(runs);
  for (RunAnalysis& run : person.runs) {
    run.measures = run.scores;
    if (run.agreement.balanced_accuracy) run.measures[kAccuracy] = *run.agreement.balanced_accuracy;
  }
  tell_models_apart(person.runs);
  measure_changes(person);
  person.days =
      each(distinct(each(person.runs, [](const RunAnalysis& run) { return run.input.day; })),
           [&](const std::string& label) { return day_of(person, label); });
  return person;
}

std::optional<Advised> advise(const Person& person) {
  const RunAnalysis* last = nullptr;
  for (const RunAnalysis& run : person.runs) last = run.agreement.balanced_accuracy ? &run : last;
  if (last == nullptr) return {};
  std::vector<double> accuracies;
  std::map<size_t, double> n_asked;
  size_t n_right = 0;
  size_t n_trials = 0;
  for (const RunAnalysis& run : person.runs) {
    if (run.model_sha256 != last->model_sha256 || run.input.day != last->input.day ||
        !run.agreement.balanced_accuracy)
      continue;
    accuracies.push_back(*run.agreement.balanced_accuracy);
    n_right += run.agreement.n_right;
    n_trials += run.agreement.n_decoded;
    for (const TrialOutcome& trial : run.agreement.trials)
      n_asked[trial.span.label] += trial.decoded ? 1 : 0;
  }
  if (n_trials < kMinTrialsForAdvice) return {};
  const double chance =
      std::ranges::max(each(n_asked, [](const auto& entry) { return entry.second; })) / n_trials;
  const double p_value = binomial_tail(n_right, n_trials, chance);
  const double accuracy = mean(accuracies);
  const bool has_held =
      accuracy >= kGoodAccuracy && accuracy >= last->validated_accuracy - kMaxAccuracyDrop;
  return Advised{
      p_value >= Validation::kSignificance ? Advice::kRecalibrate
      : has_held                           ? Advice::kKeep
                                           : Advice::kFineTune,
      fmt::format(
          "On its last day the model decoded {} of {} trials right (binomial p = {:.2g}), with "
          "a balanced accuracy of {:.2f} over windows, against {:.2f} when it was trained.",
          n_right, n_trials, p_value, accuracy, last->validated_accuracy)};
}

}  // namespace ambula
