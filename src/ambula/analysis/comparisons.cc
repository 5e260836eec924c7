#include "ambula/analysis/comparisons.h"

#include <algorithm>
#include <cmath>

#include "ambula/analysis/score_cache.h"
#include "ambula/analysis/visits.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/decode/registry.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/training/cross_validate.h"
#include "ambula/training/fit.h"

namespace ambula {
namespace {

// Closer windows would hold little more, and would make each network that much slower to train.
constexpr double kLeastNetworkHopS = 0.25;

using Runs = std::vector<RunInput>;

Dataset load(const Runs& runs, const Recipe& recipe, std::optional<double> sampling_rate_hz = {}) {
  const auto named = [](const RunInput& run) {
    return NamedRecording{run.name, [&run] { return open_recording(run.path, run.reading); }};
  };
  return load_dataset(each(runs, named), recipe, ignore_progress, sampling_rate_hz);
}

// Returns the result, or null with a warning.
Json attempt(const std::string& what, const std::string& method, const Runs& runs,
             const std::function<Json()>& compute, std::vector<std::string>& warnings) {
  try {
    return cached(method, runs, compute);
  } catch (const InputError& error) {
    warnings.push_back(fmt::format("{} cannot be scored: {}", what, error.what()));
    return {};
  }
}

double number_at(const Json& list, size_t index) {
  return index < list.size() && list[index].is_number() ? list[index].get<double>() : NAN;
}

Json accuracies_of(const CrossValidation& result) {
  return {result.validation.balanced_accuracy, result.motion->validation.balanced_accuracy};
}

Recipe with_epochs(Recipe recipe, std::optional<double> epochs) {
  recipe.change_both([&](Recipe& stage) {
    const DecoderType& type = decoder_type(stage.decoder);
    if (epochs && !type.epochs_option.empty()) stage.decoder_settings[type.epochs_option] = *epochs;
  });
  return recipe;
}

// Returns the recipe, or for a network the path study's filter bank on the same channels and
// classes.
Recipe without_network(Recipe recipe) {
  if (!decoder_type(recipe.decoder).is_network) return recipe;
  const Recipe baseline = load_recipe("path-baseline");
  recipe.change_both([&](Recipe& stage) {
    stage.use_decoder(baseline.decoder);
    stage.decoder_settings = baseline.decoder_settings;
    stage.signal.bands_hz = baseline.signal.bands_hz;
    stage.signal.spatial = baseline.signal.spatial;
  });
  return recipe;
}

// A run in the virtual corridor has the same labels, but nobody walks in it.
Runs calibrations_of(const Person& person, const std::string& day) {
  Runs runs;
  for (const RunAnalysis& run : person.runs) {
    if (run.input.day == day && run.motion_rhythms.classes.size() > 1) runs.push_back(run.input);
  }
  return runs;
}

// Returns the person's calibrations, [visit].
std::vector<Runs> calibration_days(const Person& person, size_t n_visits) {
  std::vector<Runs> days(n_visits);
  for (const Day& day : person.days)
    std::ranges::copy(calibrations_of(person, day.label),
                      std::back_inserter(days[visit_of(person, day)]));
  return days;
}

std::string name_of_day(const Runs& runs) {
  return fmt::format("Day {} of {}", runs[0].day, runs[0].person);
}

Json score_calibration(const Runs& runs, const Recipe& given, std::vector<std::string>& warnings) {
  const Recipe recipe = without_network(given);
  const auto compute = [&] { return accuracies_of(cross_validate(load(runs, recipe))); };
  return attempt(name_of_day(runs), "states " + to_toml(recipe), runs, compute, warnings);
}

// The generic network of both states. It is trained when it is first needed.
class GenericModel {
 public:
  GenericModel(Runs runs, Recipe recipe) : runs_(std::move(runs)), recipe_(std::move(recipe)) {}

  CrossValidation test(const Runs& runs, Tune tune) {
    if (!sampling_rate_hz_) {
      const Dataset data = load(runs_, recipe_);
      weights_ = {fit_decoder(data, data.every_trial(), {})->save(),
                  fit_decoder(*data.motion, data.motion->every_trial(), {})->save()};
      recipe_ = data.recipe;
      sampling_rate_hz_ = data.spec.shape.sampling_rate_hz;
    }
    return cross_validate(
        load(runs, recipe_, sampling_rate_hz_),
        {.fit = {.from = weights_.data(), .tune = tune}, .motion_from = &weights_[1]});
  }

 private:
  Runs runs_;
  Recipe recipe_;
  std::optional<double> sampling_rate_hz_;
  std::array<Tensors, 2> weights_;
};

Json test_network(const Runs& training, const Runs& test, const Recipe& recipe) {
  const Dataset data = load(training, recipe);
  const Tensors weights = fit_decoder(data, data.every_trial(), {})->save();
  const Dataset later = load(test, data.recipe, data.spec.shape.sampling_rate_hz);
  return Json::array({cross_validate(later, {.fixed = &weights}).validation.f1});
}

Json test_classifiers(const Runs& runs, const Recipe& recipe) {
  Dataset data = load(runs, recipe);
  Json result;
  // The settings name a classifier by its index.
  for (size_t classifier = 0; classifier < kReachClassifiers.size(); ++classifier) {
    data.recipe.decoder_settings["classifier"] = data.spec.settings["classifier"] = classifier;
    const Timing timing = cross_validate(data).timing.value_or(Timing{});
    result["scores"].push_back(timing.score);
    result["chance_limits"].push_back(timing.chance_limit);
    result["detections_s"].push_back(or_null(timing.detection_s));
    result["curves"].push_back(timing.curve);
  }
  const Tensor scores = fit_decoder(data, data.every_trial(), {})->save().at("channel_scores");
  for (size_t c = 0; c < data.spec.shape.channels.size(); ++c)
    result["channel_scores"][data.spec.shape.channels[c]] = scores.values[c];
  return result;
}

}  // namespace

void measure_calibrations(Person& person, const ComparisonOptions& options,
                          std::vector<std::string>& warnings) {
  std::array<double, 2> first{NAN, NAN};
  for (Day& day : person.days) {
    options.progress("Cross-validating " + person.code,
                     static_cast<double>(&day - person.days.data()) / person.days.size());
    const Runs runs = calibrations_of(person, day.label);
    const Json accuracies =
        runs.empty() ? Json() : score_calibration(runs, options.recipe, warnings);
    for (size_t state = 0; state < accuracies.size(); ++state) {
      const double accuracy = number_at(accuracies, state);
      if (std::isnan(first[state])) first[state] = accuracy;
      day.measures[fmt::format("calibration_{}", kStateNames[state])] = accuracy;
      day.measures[fmt::format("relative_{}", kStateNames[state])] = accuracy / first[state] - 1;
    }
  }
}

TransferComparison compare_transfer(std::span<const Person> people,
                                    const ComparisonOptions& options,
                                    std::vector<std::string>& warnings) {
  const size_t n_visits = count_visits(people);
  const auto days =
      each(people, [&](const Person& person) { return calibration_days(person, n_visits); });
  std::vector<size_t> usual;
  for (size_t visit = 0; visit < n_visits; ++visit) {
    const size_t n_people = std::ranges::count_if(
        days, [&](const std::vector<Runs>& own) { return !own[visit].empty(); });
    if (2 * n_people > people.size()) usual.push_back(visit + 1);
  }
  TransferComparison result;
  if (usual.size() < 2) return result;
  result.days.assign(usual.end() - (usual.size() == 2 ? 1 : 2), usual.end());
  Runs earlier;
  for (const std::vector<Runs>& own : days) {
    for (size_t day = 0; day + 1 < result.days[0]; ++day)
      earlier.insert(earlier.end(), own[day].begin(), own[day].end());
  }
  const Recipe recipe = with_epochs(options.recipe, options.epochs);
  GenericModel generic(earlier, recipe);
  const auto score = [&](const Runs& runs, size_t method) {
    constexpr std::array kTunes{Tune::kNone, Tune::kAll, Tune::kLastThree};
    if (method == kTunes.size()) return score_calibration(runs, recipe, warnings);
    Runs all = earlier;
    all.insert(all.end(), runs.begin(), runs.end());
    return attempt(
        name_of_day(runs), fmt::format("transfer {} {} {}", method, runs.size(), to_toml(recipe)),
        all, [&] { return accuracies_of(generic.test(runs, kTunes[method])); }, warnings);
  };
  for (auto& state : result.accuracies)
    state.assign(people.size(),
                 Samples(kTransferMethods.size(), std::vector<double>(result.days.size(), NAN)));
  for (size_t p = 0; p < people.size(); ++p) {
    options.progress("Comparing ways to transfer", static_cast<double>(p) / people.size());
    for (size_t day = 0; day < result.days.size(); ++day) {
      if (days[p][result.days[day] - 1].empty()) continue;
      for (size_t method = 0; method < kTransferMethods.size(); ++method) {
        const Json accuracies = score(days[p][result.days[day] - 1], method);
        for (size_t state = 0; state < kStateNames.size(); ++state)
          result.accuracies[state][p][method][day] = number_at(accuracies, state);
      }
    }
  }
  return result;
}

NetworkComparison compare_networks(std::span<const Person> people, const ComparisonOptions& options,
                                   std::vector<std::string>& warnings) {
  NetworkComparison result;
  for (const DecoderType& type : decoder_types()) {
    if (type.is_network) result.decoders.push_back(type.name);
  }
  for (const Person& person : people) {
    options.progress("Comparing networks", static_cast<double>(result.f1.size()) / people.size());
    const Runs runs = each(person.comparable, [&](size_t i) { return person.runs[i].input; });
    const size_t n_tested = runs.size() > 2 ? 2 : 1;
    result.f1.push_back(each(result.decoders, [&](const std::string& decoder) -> double {
      if (runs.size() < 2) return NAN;
      Recipe recipe = options.recipe;
      recipe.motion.reset();
      recipe.use_decoder(decoder);
      recipe.window.hop_s = std::max(recipe.window.hop_s, kLeastNetworkHopS);
      recipe = with_epochs(recipe, options.epochs);
      const auto compute = [&] {
        return test_network({runs.begin(), runs.end() - n_tested},
                            {runs.end() - n_tested, runs.end()}, recipe);
      };
      return number_at(attempt(decoder + " of " + person.code, "network " + to_toml(recipe), runs,
                               compute, warnings),
                       0);
    }));
  }
  return result;
}

std::vector<RunInput> reach_calibrations(const Person& person, bool is_passive) {
  Runs runs;
  for (const RunAnalysis& run : person.runs) {
    if (run.is_passive == is_passive && (run.model_sha256.empty() || run.is_replayed))
      runs.push_back(run.input);
  }
  return runs;
}

std::optional<ReachScores> score_reaches(const Person& person, bool is_passive,
                                         const ComparisonOptions& options,
                                         std::vector<std::string>& warnings) {
  const Runs runs = reach_calibrations(person, is_passive);
  if (runs.empty()) return {};
  const Json json = attempt(
      fmt::format("The {} reaches of {}", kReachConditions[is_passive ? 1 : 0], person.code),
      "reach and chance " + to_toml(options.recipe), runs,
      [&] { return test_classifiers(runs, options.recipe); }, warnings);
  if (json.is_null()) return {};
  ReachScores scores{.scores = json.at("scores"),
                     .chance_limits = json.at("chance_limits"),
                     .curves = json.at("curves"),
                     .channel_scores = json.at("channel_scores")};
  for (size_t classifier = 0; classifier < scores.scores.size(); ++classifier)
    scores.detections_s.push_back(number_at(json.at("detections_s"), classifier));
  return scores;
}

}  // namespace ambula
