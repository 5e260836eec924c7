#include "ambula/training/cross_validate.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/parallel.h"
#include "ambula/core/text.h"
#include "ambula/dataset/folds.h"
#include "ambula/dataset/still_rest.h"
#include "ambula/decode/registry.h"
#include "ambula/model/adaptation.h"
#include "ambula/stats/classification.h"
#include "ambula/stats/distributions.h"
#include "ambula/training/fit.h"

namespace ambula {
namespace {

// With more windows than this, a fit's features take tens of megabytes.
constexpr size_t kMaxWindowsForParallelFits = 2000;

// Large fits that can use every core by themselves run in turn, so that memory does not grow with
// the number of cores.
bool fits_folds_in_turn(const Dataset& data) {
  return decoder_type(data.spec.name).fits_in_parallel &&
         data.n_windows() > kMaxWindowsForParallelFits;
}

size_t most_likely(std::span<const double> probabilities) {
  return std::ranges::max_element(probabilities) - probabilities.begin();
}

std::string name_of(const Dataset& data, const Fold& fold) {
  const Trial& first = data.trials[fold.test.front()];
  const Trial& last = data.trials[fold.test.back()];
  std::string times = fmt::format("{:.0f} to {:.0f} s", first.span.onset_s, last.span.end_s);
  if (data.runs.size() == 1) return times;
  // Beside a run that was cut off, a whole one is divided as if it were alone.
  const auto is_of_that_run = [&](size_t trial) { return data.trials[trial].run == first.run; };
  if (first.run == last.run && std::ranges::any_of(fold.train, is_of_that_run))
    return data.runs[first.run].name + ", " + times;
  return data.runs[first.run].name +
         (last.run > first.run ? fmt::format(" and {} more", last.run - first.run) : "");
}

// Runs a fold's decoder over its held-out stretches, in order, as the loop would.
class FoldTest {
 public:
  // The held-out predictions are written into `result`, unless its arrays for them are empty.
  FoldTest(const Dataset& data, const Fold& fold, Decoder& decoder, double wanted_spread,
           CrossValidation& result)
      : data_(data),
        fold_(fold),
        decoder_(decoder),
        limits_(data.signal_limits(fold.train)),
        adaptation_(data.recipe.control),
        wanted_spread_(wanted_spread),
        move_probabilities_(result.move_probabilities),
        steady_scores_(result.steady_scores),
        runs_(runs_and_still_runs(data)),
        class_probabilities_(data.spec.n_classes) {}

  // Scores the fold, and writes each test trial's verdict: the class of highest mean probability.
  FoldScore score(std::span<size_t> trial_verdicts) {
    const size_t n_classes = data_.spec.n_classes;
    std::vector<size_t> labels;
    std::vector<size_t> predicted;
    std::vector<double> probabilities;
    for (const size_t index : fold_.test) {
      const Trial& trial = data_.trials[index];
      const Stretch stretch = stretch_of(data_, index);
      advance_to_stretch(trial.run, stretch.from_s);
      std::vector<double> sums(n_classes);
      for (const WindowEnd& end : trial.windows) {
        decide_until(std::min(std::nextafter(end.time_s, 0), stretch.to_s));
        predict_labelled(end);
        labels.push_back(trial.span.label);
        predicted.push_back(most_likely(class_probabilities_));
        probabilities.insert(probabilities.end(), class_probabilities_.begin(),
                             class_probabilities_.end());
        std::ranges::transform(sums, class_probabilities_, sums.begin(), std::plus());
      }
      decide_until(stretch.to_s);
      trial_verdicts[index] = most_likely(sums);
    }
    return {.held_out = name_of(data_, fold_),
            .n_trials = fold_.test.size(),
            .n_windows = labels.size(),
            .balanced_accuracy = balanced_accuracy(labels, predicted, n_classes),
            .auc = roc_auc(labels, probabilities, n_classes),
            .f1 = f1_score(labels, predicted, n_classes)};
  }

  void predict_still_run(size_t index) {
    advance_to_stretch(data_.runs.size() + index, -HUGE_VAL);
    decide_until(HUGE_VAL);
  }

 private:
  // Each run begins with the decoder as it was fitted. It then adapts to the run's signal up to
  // `from_s`, as it would have done live.
  void advance_to_stretch(size_t run, double from_s) {
    if (std::exchange(run_, run) != run) {
      if (decoder_.drift() > 0) decoder_.load(decoder_.save());  // Loading forgets adaptation.
      adaptation_ = Adaptation(data_.recipe.control);
      next_decision_ = 0;
    }
    decide_until(from_s, /*is_held_out=*/false);
  }

  void predict_labelled(const WindowEnd& end) {
    decoder_.predict(data_.window(run_, end), class_probabilities_);
    if (std::isfinite(class_probabilities_[0])) return;
    fail("{}: the decoder gives no number at {:.2f} s. Check the amplitudes with `ambula info`.",
         data_.runs[run_].name, end.time_s);
  }

  void decide_until(double time_s, bool is_held_out = true) {
    const auto& decisions = runs_[run_]->decisions;
    for (; next_decision_ < decisions.size() && decisions[next_decision_].time_s <= time_s;
         ++next_decision_) {
      if (decisions[next_decision_].n_frames == 0) continue;
      const Window window = data_.window(*runs_[run_], decisions[next_decision_]);
      if (is_held_out && !move_probabilities_.empty()) {
        move_probabilities_[run_][next_decision_] = move_probability(window);
        steady_scores_[run_][next_decision_] = decoder_.steady_score();
      }
      adaptation_.follow(decoder_, window, limits_.is_artefact(decisions[next_decision_].peaks));
    }
  }

  double move_probability(Window window) {
    decoder_.predict(window, class_probabilities_);
    const double p = data_.recipe.class_index(kStopClass) ? class_probabilities_[0]
                                                          : 1 - class_probabilities_[0];
    const double spread = decoder_.log_odds_spread();
    if (wanted_spread_ == 0 || wanted_spread_ == spread) return p;
    // Calibrated log odds with the standard deviation s have the mean -s^2 / 2 in rest. The
    // rescaling keeps their z-score in that distribution, and so keeps the rate of false starts.
    const double z_score = std::log(p / (1 - p)) / spread + spread / 2;
    return 1 / (1 + std::exp(-wanted_spread_ * (z_score - wanted_spread_ / 2)));
  }

  const Dataset& data_;
  const Fold& fold_;
  Decoder& decoder_;
  SignalLimits limits_;
  Adaptation adaptation_;
  double wanted_spread_;
  std::span<std::vector<double>> move_probabilities_;
  std::span<std::vector<double>> steady_scores_;
  std::vector<const Run*> runs_;
  std::vector<double> class_probabilities_;
  size_t run_ = 0;
  size_t next_decision_ = 0;
};

// The permutation test treats the folds as independent. They are not: two similar trials in
// different folds each train the decoder that tests the other. For a linear decoder, that
// multiplies the variance of the accuracy under chance by up to 1 + 2 / pi.
double allow_for_shared_training(double p_value) {
  if (p_value >= 0.5) return p_value;
  return normal_tail(-normal_quantile(p_value) / std::sqrt(1 + 2 / std::numbers::pi));
}

// A decoder that learns nothing is right by chance. One that is wrong far more often has learnt the
// classes, from trials whose labels are the other way round.
void warn_if_below_chance(const Dataset& data, std::span<const Fold> folds,
                          std::span<const size_t> trial_verdicts, CrossValidation& result) {
  constexpr double kMostShareOfChance = 0.5;
  constexpr double kSignificance = 0.005;
  const double chance = 1.0 / data.spec.n_classes;
  const auto is_far_below = [&](double accuracy, double n_right, double n, double n_tests) {
    const double z = (n * chance - n_right - 0.5) / std::sqrt(n * chance * (1 - chance));
    return accuracy < kMostShareOfChance * chance && n_tests * normal_tail(z) < kSignificance;
  };
  std::vector<std::string> suspects;
  double n_right_in_all = 0;
  for (size_t f = 0; f < folds.size(); ++f) {
    const double n_right = std::ranges::count_if(folds[f].test, [&](size_t trial) {
      return trial_verdicts[trial] == data.trials[trial].span.label;
    });
    n_right_in_all += n_right;
    if (is_far_below(result.folds[f].balanced_accuracy, n_right, folds[f].test.size(),
                     folds.size()))
      suspects.push_back(result.folds[f].held_out);
  }
  const bool is_all_below =
      is_far_below(result.validation.balanced_accuracy, n_right_in_all, data.trials.size(), 1);
  if (!is_all_below && suspects.empty()) return;
  result.warnings.push_back(fmt::format(
      "The accuracy{} is far below chance, so the labels may be swapped in one run or one part of "
      "it. Compare the events with what the person was asked to do.",
      is_all_below ? "" : " on " + name_some(suspects)));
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
  warn_if_below_chance(data, folds, trial_verdicts, result);
}

}  // namespace

size_t CrossValidation::n_windows() const {
  size_t count = 0;
  for (const FoldScore& fold : folds) count += fold.n_windows;
  return count;
}

std::string describe(const nn::Epoch& epoch) {
  return fmt::format("{}epoch {}: loss {:.3f}", epoch.is_supervised ? "" : "self-supervised ",
                     epoch.number, epoch.training_loss) +
         (epoch.held_out_loss ? fmt::format(", held out {:.3f}", *epoch.held_out_loss) : "");
}

CrossValidation cross_validate(const Dataset& data, const CrossValidationOptions& options) {
  const std::vector<Fold> folds = make_folds(data, options.max_folds);
  const bool is_timed = decoder_type(data.spec.name).is_timed;
  const bool predicts_decisions = options.predict_decisions || is_timed;
  CrossValidation result{.window_s = data.recipe.window.length_s,
                         .folds = std::vector<FoldScore>(folds.size())};
  if (predicts_decisions) {
    for (const Run* run : runs_and_still_runs(data))
      result.move_probabilities.emplace_back(run->decisions.size(), NAN);
    result.steady_scores = result.move_probabilities;
  }
  std::vector<size_t> trial_verdicts(data.trials.size());
  std::atomic<size_t> n_done = 0;
  options.progress("Cross-validating", 0);
  // Each still run is predicted by a decoder that was fitted without it, and counts in no score.
  const auto predict_still_run = [&](size_t index) {
    const Fold all{.train = data.every_trial()};
    const auto decoder = options.fixed != nullptr
                             ? load_decoder(data.recipe, data.spec_of_windows(), *options.fixed)
                             : fit_decoder(data, all.train, options.fit, index);
    FoldTest(data, all, *decoder, options.log_odds_spread, result).predict_still_run(index);
  };
  const auto fit_fold = [&](size_t f) {
    FitOptions fit = options.fit;
    fit.on_epoch = [&](const nn::Epoch& epoch) {
      options.progress(fmt::format("Fold {} of {}, {}", f + 1, folds.size(), describe(epoch)),
                       static_cast<double>(n_done) / folds.size());
    };
    return options.fixed != nullptr
               ? load_decoder(data.recipe, data.spec_of_windows(), *options.fixed)
               : fit_decoder(data, earliest_trials(data, folds[f].train, options.training_share),
                             fit);
  };
  std::vector<std::unique_ptr<Decoder>> fitted(folds.size());
  for (size_t f = 0; f < folds.size() && fits_folds_in_turn(data); ++f) {
    options.progress(fmt::format("Fitting fold {} of {}", f + 1, folds.size()),
                     static_cast<double>(f) / folds.size());
    fitted[f] = fit_fold(f);
  }
  const auto test_fold = [&](size_t f) {
    const auto decoder = fitted[f] ? std::move(fitted[f]) : fit_fold(f);
    result.folds[f] =
        FoldTest(data, folds[f], *decoder, options.log_odds_spread, result).score(trial_verdicts);
    options.progress("Cross-validating", static_cast<double>(++n_done) / folds.size());
  };
  const size_t n_beside = options.beside_folds ? 1 : 0;
  const size_t n_still = predicts_decisions ? data.still_runs.size() : 0;
  parallel_for(n_beside + folds.size() + n_still, [&](size_t job) {
    if (job < n_beside) return options.beside_folds();
    const size_t f = job - n_beside;
    return f < folds.size() ? test_fold(f) : predict_still_run(f - folds.size());
  });
  summarise_folds(data, folds, trial_verdicts, options.fit.seed, result);
  if (options.fixed == nullptr)
    result.validation.p_value = allow_for_shared_training(result.validation.p_value);
  if (is_timed) result.timing = score_timing(data, result.move_probabilities);
  if (data.motion) {
    CrossValidationOptions own = options;
    own.fit.from = options.motion_from;
    own.log_odds_spread = 0;
    own.beside_folds = nullptr;
    result.motion.set(cross_validate(*data.motion, own));
  }
  return result;
}

}  // namespace ambula
