#include "ambula/training/trigger.h"

#include <algorithm>
#include <cmath>

#include "ambula/recipe/recipe_keys.h"

namespace ambula {
namespace {

constexpr double kWindowBeforeOnsetS = 1.5;
constexpr double kQuietMarginS = 2;
constexpr double kQuietHopS = 0.25;
constexpr double kLogOddsStep = 0.25;

using Windows = std::vector<std::span<const double>>;

// Adds the probabilities from `from_s` on, unless the loop was interrupted in that window.
void add_window(const Run& run, std::span<const double> probabilities, double from_s,
                Windows& windows) {
  const auto index_at = [&](double time_s) -> size_t {
    return std::ranges::upper_bound(run.decisions, time_s, {}, &WindowEnd::time_s) -
           run.decisions.begin();
  };
  const size_t first = index_at(from_s);
  const size_t end = index_at(from_s + kCueWindowS);
  const std::span<const double> window = probabilities.subspan(first, end - first);
  if (first > 0 && end < probabilities.size() &&
      std::ranges::all_of(window, [](double p) { return std::isfinite(p); }))
    windows.push_back(window);
}

double share_that_fire(const Windows& windows, const IntegratorOptions& options, double threshold) {
  Integrator integrator(options);
  const auto fires = [&](std::span<const double> window) {
    integrator.reset();
    return std::ranges::any_of(window, [&](double p) {
      integrator.update(p);
      return integrator.evidence() >= threshold;
    });
  };
  return static_cast<double>(std::ranges::count_if(windows, fires)) / windows.size();
}

}  // namespace

void fit_trigger(const Dataset& data, std::span<const std::vector<double>> move_probabilities,
                 Timing& timing) {
  Windows movements;
  Windows quiet;
  for (size_t r = 0; r < data.runs.size(); ++r) {
    const Run& run = data.runs[r];
    double quiet_from_s = 0;
    for (const ClassSpan& span : run.spans) {
      if (span.label != 1) continue;
      add_window(run, move_probabilities[r], span.event_s - kWindowBeforeOnsetS, movements);
      while (quiet_from_s + kCueWindowS <= span.event_s - kQuietMarginS) {
        add_window(run, move_probabilities[r], quiet_from_s, quiet);
        quiet_from_s += kQuietHopS;
      }
      quiet_from_s = span.event_s + kQuietMarginS;
    }
  }
  const ControlRecipe& control = data.recipe.control;
  IntegratorOptions options = control.integrator;
  if (movements.empty() || quiet.empty() || options.kind != IntegratorKind::kBuffer) return;
  const double threshold = control.threshold_of(data.recipe.classes[1].name);
  for (int step = 0; step * kLogOddsStep <= kMaxTriggerLogOdds; ++step) {
    options.trigger_log_odds = step * kLogOddsStep;
    const TriggerPoint& point = timing.trigger_curve.emplace_back(
        TriggerPoint{options.trigger_log_odds, share_that_fire(movements, options, threshold),
                     share_that_fire(quiet, options, threshold)});
    const bool is_allowed =
        control.max_false_assists < 1 || point.log_odds >= control.integrator.trigger_log_odds;
    if (!timing.trigger && is_allowed && point.false_assists <= control.max_false_assists)
      timing.trigger = point;
    if (timing.trigger && point.detections == 0 && point.false_assists == 0) break;
  }
}

}  // namespace ambula
