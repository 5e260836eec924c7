#include "ambula/analysis/readiness.h"

#include <cmath>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/linalg/matrix.h"
#include "ambula/stats/clusters.h"
#include "ambula/stats/descriptive.h"
#include "ambula/training/cross_validate.h"
#include "ambula/training/fit.h"

namespace ambula {

Readiness measure_readiness(std::span<const RunInput> runs, const Recipe& recipe) {
  const Dataset data =
      load_dataset(each(runs,
                        [](const RunInput& run) {
                          return NamedRecording{
                              run.name, [&run] { return open_recording(run.path, run.reading); }};
                        }),
                   recipe);
  const CrossValidation validation = cross_validate(data);
  if (!validation.timing) fail("no movement has whole signal around it.");
  Readiness result;
  result.channels = data.spec.shape.channels;
  result.timing = *validation.timing;
  result.scores = fit_decoder(data, data.every_trial(), {})->save().at("channel_scores").values;
  result.warnings = data.warnings;
  result.waves_uv.resize(result.channels.size());
  double n_movements = 0;
  for (const Trial& trial : data.trials) {
    const Run& run = data.runs[trial.run];
    const auto sweep = sweep_decisions(run, trial.span.event_s);
    if (trial.span.label == 0 || !sweep) continue;
    ++n_movements;
    for (size_t t = 0; t < kSweepLength; ++t) {
      const Window newest =
          data.window(trial.run, run.decisions[(*sweep)[t]]).last(data.spec.shape.n_columns());
      for (size_t c = 0; c < result.channels.size(); ++c)
        result.waves_uv[c][t] += (newest[c] - result.waves_uv[c][t]) / n_movements;
    }
  }
  return result;
}

std::vector<bool> high_cluster(std::span<const std::string> channels,
                               std::span<const double> scores) {
  std::vector<size_t> placed;
  Samples points;
  for (size_t c = 0; c < channels.size(); ++c) {
    const auto position = electrode_position(channels[c]);
    if (!position) continue;
    placed.push_back(c);
    points.push_back({on_map(*position)[0], on_map(*position)[1], scores[c]});
  }
  Samples columns = columns_of(points);
  for (std::vector<double>& column : columns) {
    if (varies(column)) scale(1 / std::sqrt(variance(column)), column);
  }
  const std::vector<size_t> clusters = two_means(columns_of(columns));
  Samples cluster_scores(2);
  for (size_t i = 0; i < placed.size(); ++i)
    cluster_scores[clusters[i]].push_back(scores[placed[i]]);
  const size_t higher = mean(cluster_scores[1]) > mean(cluster_scores[0]) ? 1 : 0;
  std::vector<bool> is_high(channels.size());
  for (size_t i = 0; i < placed.size(); ++i) is_high[placed[i]] = clusters[i] == higher;
  return is_high;
}

}  // namespace ambula
