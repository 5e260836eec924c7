#include "ambula/training/warm_start.h"

#include <algorithm>
#include <cmath>

#include "ambula/dataset/still_rest.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/groups.h"
#include "ambula/training/fit.h"
#include "ambula/training/rest_policy.h"

namespace ambula {
namespace {

// New weights are dropped if they multiply the score's standard deviation in still rest by more
// than this, since they have then learnt something other than imagery.
constexpr double kMaxStillDeviationRatio = 1.25;
// This much is skipped at the start of each span of still rest.
constexpr double kSettlingS = 5;

std::vector<double> scores_between(const Run& run, std::span<const double> scores, double from_s,
                                   double to_s) {
  std::vector<double> found;
  for (size_t i = 0; i < scores.size(); ++i) {
    const double time_s = run.decisions[i].time_s;
    if (time_s >= from_s && time_s <= to_s && std::isfinite(scores[i])) found.push_back(scores[i]);
  }
  return found;
}

// Returns the steady score's standard deviation within spans of still rest, or 0 if there are none.
double deviation_in_stillness(const Dataset& data, const CrossValidation& predictions) {
  const std::vector<const Run*> runs = runs_and_still_runs(data);
  std::vector<double> variances;
  for (size_t r = 0; r < runs.size(); ++r) {
    for (const ClassSpan& span : runs[r]->still_spans) {
      variances.push_back(variance(scores_between(*runs[r], predictions.steady_scores[r],
                                                  span.onset_s + kSettlingS, span.end_s)));
    }
  }
  return std::sqrt(mean(variances));
}

// Sets the AUC and the p-value by a one-sided rank-sum test of the trials' mean scores. Ranks keep
// more information than right-or-wrong verdicts do, so a few trials can tell skill from chance.
void test_by_ranks(const Dataset& data, TrainSummary& summary) {
  std::array<std::vector<double>, 2> means;  // This holds the mean scores, [class][trial].
  for (const Trial& trial : data.trials) {
    const std::vector<double> scores =
        scores_between(data.runs[trial.run], summary.cross_validation.steady_scores[trial.run],
                       trial.windows.front().time_s, trial.span.end_s);
    if (!scores.empty()) means[trial.span.label].push_back(mean(scores));
  }
  const OptionalTestResult test = rank_sum_test(means[1], means[0]);
  summary.warm_start_auc = test ? test->statistic / (means[0].size() * means[1].size()) : 0.5;
  summary.cross_validation.validation.p_value =
      *summary.warm_start_auc > 0.5 ? test->p_value / 2 : 1;
}

}  // namespace

TrainSummary warm_start(const Dataset& data, const TrainOptions& options) {
  const auto predictions_of = [&](const Tensors& weights) {
    return cross_validate(data, {.fit = options.fit,
                                 .fixed = &weights,
                                 .predict_decisions = true,
                                 .progress = options.progress});
  };
  TrainSummary summary{.cross_validation = predictions_of(options.from->weights)};
  test_by_ranks(data, summary);

  Model& model = summary.model;
  model.weights = fit_decoder(data, data.every_trial(), options.fit)->save();
  if (still_rest_s(data) > 0 &&
      deviation_in_stillness(data, predictions_of(model.weights)) >
          kMaxStillDeviationRatio * deviation_in_stillness(data, summary.cross_validation))
    model.weights = options.from->weights;
  return summary;
}

}  // namespace ambula
