#include "ambula/training/decision_time.h"

#include <algorithm>

#include "ambula/core/clock.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/python_decoder.h"
#include "ambula/model/model_code.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr size_t kTimedDecisions = 40;
constexpr double kSlowQuantile = 0.95;
// The rest of the time between two decisions is for the filters, and for catching up after a delay.
constexpr double kMostShareOfPeriod = 0.5;

std::vector<double> time_decisions(const Dataset& data, const Model& stage) {
  const std::unique_ptr<Decoder> decoder = stage.decoder();
  start_code(*decoder);
  const std::vector<Example> examples = data.examples(data.every_trial());
  std::vector<double> probabilities(data.spec.n_classes);
  std::vector<double> times_s;
  for (size_t i = 0; i < kTimedDecisions; ++i) {
    const double began_s = steady_s();
    decoder->predict(examples[i * examples.size() / kTimedDecisions].window, probabilities);
    times_s.push_back(steady_s() - began_s);
  }
  return times_s;
}

}  // namespace

DecisionTime judge_decision_times(const std::vector<double>& times_s, double rate_hz) {
  DecisionTime time{.median_s = quantile(times_s, 0.5),
                    .slow_s = quantile(times_s, kSlowQuantile),
                    .rate_hz = rate_hz};
  time.keeps_up = time.median_s <= kMostShareOfPeriod / rate_hz && time.slow_s <= kMaxLiveDecisionS;
  return time;
}

std::optional<DecisionTime> measure_decision_time(const Dataset& data, const Model& model) {
  std::optional<DecisionTime> worst;
  const std::vector<const Dataset*> datasets = stages_of(data);
  const std::vector<const Model*> stages = stages_of(model);
  for (size_t i = 0; i < std::min(datasets.size(), stages.size()); ++i) {
    if (!is_python_decoder(stages[i]->recipe.decoder)) continue;
    const DecisionTime time = judge_decision_times(time_decisions(*datasets[i], *stages[i]),
                                                   model.recipe.control.integrator.rate_hz);
    if (!worst || (worst->keeps_up && (!time.keeps_up || time.median_s > worst->median_s)))
      worst = time;
  }
  return worst;
}

std::string describe(const DecisionTime& time) {
  return fmt::format(
      "A decision takes {:.1f} ms here, and one in twenty {:.1f} ms, so the decoder {} keep up "
      "with {:g} a second.",
      1000 * time.median_s, 1000 * time.slow_s, time.keeps_up ? "can" : "cannot", time.rate_hz);
}

}  // namespace ambula
