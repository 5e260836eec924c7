#include "ambula/dataset/still_rest.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/dataset/folds.h"
#include "ambula/decode/registry.h"

namespace ambula {
namespace {

// A span of rest is still rest if it lasts this long, and also this many times as long as the
// longest trial of imagery. The ratio keeps the rests of a design with long blocks as trials.
constexpr double kMinStillSpanS = 20;
constexpr double kMinStillToImageryRatio = 3;
// Still rest is cut into pieces of this length, which a decoder treats as trials.
constexpr double kStillTrialS = 4;

double length_s(const ClassSpan& span) { return span.end_s - span.onset_s; }

// Returns whether the window that ends at `end_s` shares no sample with any window in the stretch
// of a trial that is not being fitted.
bool avoids_held_out_trials(const Dataset& data, size_t run, double end_s,
                            const std::vector<bool>& is_fitted) {
  const double window_s = data.recipe.window.length_s;
  for (size_t index = 0; index < data.trials.size(); ++index) {
    if (is_fitted[index] || data.trials[index].run != run) continue;
    const Stretch stretch = stretch_of(data, index);
    if (end_s > stretch.from_s - window_s && end_s - window_s < stretch.to_s) return false;
  }
  return true;
}

}  // namespace

void set_still_rest_aside(Dataset& data) {
  if (!data.spec.has_rest || decoder_type(data.spec.name).is_timed) return;
  double longest_imagery_s = 0;
  std::vector<bool> has_imagery(data.runs.size());
  for (const Trial& trial : data.trials) {
    if (trial.span.label == 0) continue;
    longest_imagery_s = std::max(longest_imagery_s, length_s(trial.span));
    has_imagery[trial.run] = true;
  }
  const auto is_still = [&](const Trial& trial) {
    const double least_s = std::max(kMinStillSpanS, kMinStillToImageryRatio * longest_imagery_s);
    return trial.span.label == 0 && (!has_imagery[trial.run] || length_s(trial.span) >= least_s);
  };
  if (data.n_trials(0) - std::ranges::count_if(data.trials, is_still) < kMinTrialsPerClass) return;

  for (const Trial& trial : data.trials) {
    if (is_still(trial)) data.runs[trial.run].still_spans.push_back(trial.span);
  }
  std::erase_if(data.trials, is_still);
  for (size_t run = data.runs.size(); run-- > 0;) {
    if (has_imagery[run]) continue;
    data.still_runs.insert(data.still_runs.begin(), std::move(data.runs[run]));
    data.runs.erase(data.runs.begin() + run);
    for (Trial& trial : data.trials) trial.run -= trial.run > run ? 1 : 0;
  }
}

std::vector<const Run*> runs_and_still_runs(const Dataset& data) {
  std::vector<const Run*> all;
  for (const auto* runs : {&data.runs, &data.still_runs}) {
    for (const Run& run : *runs) all.push_back(&run);
  }
  return all;
}

double still_rest_s(const Dataset& data) {
  double total_s = 0;
  for (const Run* run : runs_and_still_runs(data)) {
    for (const ClassSpan& span : run->still_spans) total_s += length_s(span);
  }
  return total_s;
}

std::vector<Example> still_examples(const Dataset& data, std::span<const size_t> trials,
                                    std::optional<size_t> held_out_still_run) {
  std::vector<bool> is_fitted(data.trials.size());
  for (const size_t index : trials) is_fitted[index] = true;
  const std::vector<const Run*> runs = runs_and_still_runs(data);
  std::vector<Example> examples;
  size_t first_trial = data.trials.size();
  for (size_t r = 0; r < runs.size(); ++r) {
    if (held_out_still_run && r == data.runs.size() + *held_out_still_run) continue;
    for (const ClassSpan& span : runs[r]->still_spans) {
      for (const WindowEnd& end : data.windows_in(*runs[r], span)) {
        if (!avoids_held_out_trials(data, r, end.time_s, is_fitted)) continue;
        const auto piece = static_cast<size_t>((end.time_s - span.onset_s) / kStillTrialS);
        examples.push_back({data.window(*runs[r], end), 0, first_trial + piece, r, true});
      }
      first_trial += static_cast<size_t>(length_s(span) / kStillTrialS) + 2;
    }
  }
  return examples;
}

}  // namespace ambula
