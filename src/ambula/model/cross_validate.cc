#include "ambula/model/cross_validate.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/parallel.h"
#include "ambula/decode/registry.h"
#include "ambula/model/fit.h"
#include "ambula/model/folds.h"
#include "ambula/stats/classification.h"

namespace ambula {
namespace {

size_t most_likely(std::span<const double> probabilities) {
  return std::ranges::max_element(probabilities) - probabilities.begin();
}

std::string name_of(const Dataset& data, const Fold& fold) {
  const Trial& first = data.trials[fold.test.front()];
  const Trial& last = data.trials[fold.test.back()];
  if (data.runs.size() == 1)
    return fmt::format("{:.0f} to {:.0f} s", first.span.onset_s, last.span.end_s);
  return data.runs[first.run].name +
         (last.run > first.run ? fmt::format(" and {} more", last.run - first.run) : "");
}

// Also writes each test trial's verdict: the class of highest mean probability.
FoldScore score_fold(const Dataset& data, const Fold& fold, Decoder& decoder,
                     std::span<size_t> trial_verdicts) {
  const size_t n_classes = data.spec.n_classes;
  std::vector<size_t> labels;
  std::vector<size_t> predicted;
  std::vector<double> probabilities;
  std::vector<double> p(n_classes);
  for (const size_t index : fold.test) {
    const Trial& trial = data.trials[index];
    std::vector<double> sums(n_classes);
    for (const WindowEnd& end : trial.windows) {
      decoder.predict(data.window(trial.run, end), p);
      if (!std::isfinite(p[0])) {
        fail(
            "{}: the decoder gives no number at {:.2f} s. Check the amplitudes with `ambula info`.",
            data.runs[trial.run].name, end.time_s);
      }
      labels.push_back(trial.span.label);
      predicted.push_back(most_likely(p));
      probabilities.insert(probabilities.end(), p.begin(), p.end());
      std::ranges::transform(sums, p, sums.begin(), std::plus());
    }
    trial_verdicts[index] = most_likely(sums);
  }
  return {.held_out = name_of(data, fold),
          .n_trials = fold.test.size(),
          .n_windows = labels.size(),
          .balanced_accuracy = balanced_accuracy(labels, predicted, n_classes),
          .auc = roc_auc(labels, probabilities, n_classes),
          .f1 = f1_score(labels, predicted, n_classes)};
}

void predict_stretches(const Dataset& data, const Fold& fold, Decoder& decoder,
                       std::vector<std::vector<double>>& move_probabilities) {
  std::vector<double> p(data.spec.n_classes);
  const bool stops_by_imagery = data.recipe.class_index(kStopClass).has_value();
  for (const size_t trial : fold.test) {
    const size_t run = data.trials[trial].run;
    const auto& decisions = data.runs[run].decisions;
    const Stretch stretch = stretch_of(data, trial);
    size_t i = std::ranges::upper_bound(decisions, stretch.from_s, {}, &WindowEnd::time_s) -
               decisions.begin();
    for (; i < decisions.size() && decisions[i].time_s <= stretch.to_s; ++i) {
      if (decisions[i].n_frames == 0) continue;
      decoder.predict(data.window(run, decisions[i]), p);
      move_probabilities[run][i] = stops_by_imagery ? p[0] : 1 - p[0];
    }
  }
}

void summarise_folds(const Dataset& data, std::span<const Fold> folds,
                     std::span<const size_t> trial_verdicts, uint64_t seed,
                     CrossValidation& result) {
  Validation& validation = result.validation;
  std::vector<size_t> labels(data.trials.size());
  std::vector<size_t> groups(data.trials.size());
  for (size_t f = 0; f < folds.size(); ++f) {
    const FoldScore& score = result.folds[f];
    validation.balanced_accuracy += score.balanced_accuracy / folds.size();
    validation.auc += score.auc / folds.size();
    validation.f1 += score.f1 / folds.size();
    std::set<size_t> present;
    for (const size_t trial : folds[f].test) {
      labels[trial] = data.trials[trial].span.label;
      groups[trial] = f;
      present.insert(labels[trial]);
    }
    if (present.size() < data.spec.n_classes) {
      result.warnings.push_back(score.held_out +
                                ": it lacks a class, so its scores cover only the "
                                "others, and can reflect a difference between recordings.");
    }
  }
  const size_t n_classes = data.spec.n_classes;
  validation.trial_balanced_accuracy = balanced_accuracy(labels, trial_verdicts, n_classes);
  validation.p_value = permutation_p_value(labels, trial_verdicts, groups, n_classes, seed);
}

}  // namespace

std::string describe(const nn::Epoch& epoch) {
  return fmt::format("{}epoch {}: loss {:.3f}", epoch.is_supervised ? "" : "self-supervised ",
                     epoch.number, epoch.training_loss) +
         (epoch.held_out_loss ? fmt::format(", held out {:.3f}", *epoch.held_out_loss) : "");
}

CrossValidation cross_validate(const Dataset& data, const CrossValidationOptions& options) {
  const std::vector<Fold> folds = make_folds(data, options.max_folds);
  const bool is_timed = decoder_type(data.spec.name).is_timed;
  const bool predicts_decisions = options.predict_decisions || is_timed;
  CrossValidation result{.folds = std::vector<FoldScore>(folds.size())};
  if (predicts_decisions) {
    for (const Run& run : data.runs)
      result.move_probabilities.emplace_back(run.decisions.size(), NAN);
  }
  std::vector<size_t> trial_verdicts(data.trials.size());
  std::atomic<size_t> n_done = 0;
  options.progress("Cross-validating", 0);
  parallel_for(folds.size(), [&](size_t f) {
    FitOptions fit = options.fit;

    fit.on_epoch = [&](const nn::Epoch& epoch) {
      options.progress(fmt::format("Fold {} of {}, {}", f + 1, folds.size(), describe(epoch)),
                       static_cast<double>(n_done) / folds.size());
    };
    const auto decoder =
        options.fixed != nullptr
            ? load_decoder(data.recipe, data.spec, *options.fixed)
            : fit_decoder(data, earliest_trials(data, folds[f].train, options.training_share), fit);
    result.folds[f] = score_fold(data, folds[f], *decoder, trial_verdicts);
    if (predicts_decisions) predict_stretches(data, folds[f], *decoder, result.move_probabilities);
    options.progress("Cross-validating", static_cast<double>(++n_done) / folds.size());
  });
  summarise_folds(data, folds, trial_verdicts, options.fit.seed, result);
  if (is_timed) result.timing = score_timing(data, result.move_probabilities);
  for (const Dataset& motion : data.motion) {
    CrossValidationOptions own = options;
    own.fit.from = options.motion_from;
    result.motion.push_back(cross_validate(motion, own));
  }
  return result;
}

}  // namespace ambula
