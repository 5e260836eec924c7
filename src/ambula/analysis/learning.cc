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
// A trigger is kept within these shares of the reaches and of the catch trials.
constexpr double kGoodAssistRate = 0.5;
constexpr double kMostFalseAssistRate = 0.2;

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

void measure_map_changes(const std::string& measure, const std::vector<Matrix>& maps,
                         Person& person) {
  const auto norm = [](const Matrix& map) { return std::sqrt(dot(map.values(), map.values())); };
  const double mean_norm = mean(each(maps, norm));
  for (size_t k = 1; k < maps.size() && mean_norm > 0; ++k) {
    Matrix change = maps[k];
    add_scaled(-1, maps[k - 1].values(), change.values());
    person.runs[person.comparable[k]].measures[measure] = norm(change) / mean_norm;
  }
}

// Returns each channel's mean over the band, as one row.
Matrix in_band(const Matrix& map, const Band& band) {
  Matrix means(1, map.n_rows());
  for (size_t c = 0; c < map.n_rows(); ++c) means(0, c) = band.mean(map.row(c));
  return means;
}

void measure_changes(std::span<const std::string> wanted, Person& person) {
  if (person.comparable.empty()) return;
  const auto all =
      each(person.comparable, [&](size_t i) -> const Rhythms* { return &person.runs[i].rhythms; });
  std::vector<std::string> channels = common_channels(all);
  const auto is_wanted = [&](const std::string& name) {
    return std::ranges::count(wanted, name) > 0;
  };
  if (std::ranges::any_of(channels, is_wanted)) std::erase_if(channels, std::not_fn(is_wanted));
  if (channels.empty()) return person.comparable.clear();
  const Rhythms first = all[0]->of(channels);
  std::vector<Matrix> maps;
  for (const size_t i : person.comparable) {
    const Rhythms rhythms = person.runs[i].rhythms.of(channels);
    person.runs[i].measures.merge(between_classes(rhythms));
    if (!maps.empty()) person.runs[i].measures.merge(within_classes(rhythms, first));
    maps.push_back(fisher_map(rhythms));
  }
  measure_map_changes(kFisherChange, maps, person);
  for (const Band& band : kBands)
    measure_map_changes(fmt::format("{}_{}", kFisherChange, band.name),
                        each(maps, [&](const Matrix& map) { return in_band(map, band); }), person);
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
  std::vector<const Rhythms*> in_motion;
  for (size_t i = 0; i < person.runs.size(); ++i) {
    if (person.runs[i].input.day != label) continue;
    for (const auto& [name, value] : person.runs[i].measures) values[name].push_back(value);
    if (std::ranges::count(person.comparable, i) > 0) rhythms.push_back(&person.runs[i].rhythms);
    const Rhythms& walking = person.runs[i].motion_rhythms;
    if (walking.classes.size() > 1 &&
        (in_motion.empty() || in_motion[0]->class_names() == walking.class_names()))
      in_motion.push_back(&walking);
  }
  for (const ScoredAnswers& scored : person.answers) {
    if (scored.answers.session != label || !scored.is_compared) continue;
    for (const auto& [scale, score] : scored.scores)
      values[scored.answers.questionnaire + " " + scale].push_back(score);
  }
  Day day{label};
  for (const auto& [name, list] : values) day.measures[name] = mean(list);
  if (!rhythms.empty()) day.rhythms = pool(rhythms);
  if (!in_motion.empty()) day.motion_rhythms = pool(in_motion);
  return day;
}

// A trigger is judged by what it did after the cues, since it has no accuracy of its own.
std::optional<Advised> advise_on_assists(Measures scores) {
  if (scores["trials"] < kMinTrialsForAdvice || !scores.contains("p_value")) return {};
  const bool has_held = scores["assist_rate"] >= kGoodAssistRate &&
                        scores["false_assist_rate"] <= kMostFalseAssistRate;
  return Advised{scores["p_value"] < Validation::kSignificance && has_held ? Advice::kKeep
                                                                           : Advice::kRecalibrate,
                 fmt::format("In its last run the model assisted in {} of {} reaches, and fired in "
                             "{} of {} catch trials (p = {:.2g}).",
                             scores["assists"], scores["trials"], scores["false_assists"],
                             scores["catch_trials"], scores["p_value"])};
}

}  // namespace

Person analyse_person(std::vector<RunAnalysis> runs, std::span<const std::string> channels) {
  Person person;
  person.code = runs[0].input.person;
  person.comparable = comparable_runs(runs);
  if (const auto& files = runs[0].input.files)
    person.answers = load_answers(files->study, person.code);
  person.runs = std::move(runs);
  for (RunAnalysis& run : person.runs) {
    // Assisted feedback cannot move the wrong way, so it has no test of chance, and its scores are
    // not those of an evaluation.
    const bool is_assisted = run.scores.contains("hits") && !run.scores.contains("p_value");
    for (const auto& [name, score] : run.scores)
      run.measures[(is_assisted ? "assisted." : "") + name] = score;
    if (run.agreement.balanced_accuracy) run.measures[kAccuracy] = *run.agreement.balanced_accuracy;
  }
  tell_models_apart(person.runs);
  measure_changes(channels, person);
  person.days =
      each(distinct(each(person.runs, [](const RunAnalysis& run) { return run.input.day; })),
           [&](const std::string& label) { return day_of(person, label); });
  return person;
}

std::optional<Advised> advise(const Person& person) {
  const RunAnalysis* last = nullptr;
  for (const RunAnalysis& run : person.runs)
    last = run.agreement.balanced_accuracy || run.scores.contains("assists") ? &run : last;
  if (last == nullptr) return {};
  if (last->scores.contains("assists")) return advise_on_assists(last->scores);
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
