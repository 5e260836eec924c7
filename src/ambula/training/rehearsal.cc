#include "ambula/training/rehearsal.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/lists.h"
#include "ambula/dataset/still_rest.h"
#include "ambula/device/simulated_device.h"
#include "ambula/loop/controlled_device.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

// The smoothed height needs time to settle, so mean_heights() skips this much at the start of a
// trial, but at most two thirds of it.
constexpr double kTrialSettlingS = 2.5;
// It skips this much at the start of a run's still rest.
constexpr double kStillSettlingS = 10;

}  // namespace

Rehearsal::Rehearsal(const Dataset& data, const CrossValidation& predictions)
    : window_s_(data.recipe.window.length_s),
      device_profile_(data.recipe.control.device_profile),
      has_short_walks_(!data.motion) {
  const SignalLimits limits = data.signal_limits();
  size_t n_spans = 0;
  const std::vector<const Run*> runs = runs_and_still_runs(data);
  for (const Run* run : runs) n_spans += run->spans.size();
  size_t n_seen = 0;
  for (size_t r = 0; r < runs.size(); ++r) {
    const Run& run = *runs[r];
    PredictedRun& predicted = predicted_runs_.emplace_back(
        PredictedRun{.end_s = run.end_s, .still_spans = run.still_spans});
    for (size_t i = 0; i < run.decisions.size(); ++i) {
      predicted.predictions.push_back(
          {run.decisions[i].time_s, predictions.move_probabilities[r][i],
           limits.is_artefact(run.decisions[i].peaks),
           r < predictions.steady_scores.size() ? predictions.steady_scores[r][i] : NAN});
    }
    size_t part = 0;
    bool follows_move = false;
    for (const IntentSpan& span : intent_spans(run.spans, data.recipe.classes)) {
      // A part never begins with the rest that follows imagery. A late hit falls in that rest, and
      // would also count as a false start of the next part.
      if (!std::exchange(follows_move, span.move) || span.move) part = n_seen * kParts / n_spans;
      ++n_seen;
      predicted.spans[part].push_back(span);
      if (span.move) continue;
      for (auto at = std::ranges::lower_bound(predicted.predictions, span.onset_s + window_s_, {},
                                              &Prediction::time_s);
           at != predicted.predictions.end() && at->time_s <= span.end_s; ++at) {
        if (!at->has_artefact && std::isfinite(at->move_probability))
          rest_[part].push_back(at->move_probability);
      }
    }
  }
}

Rehearsal::Heights Rehearsal::mean_heights(const IntegratorOptions& integrator) const {
  std::vector<double> rest;
  std::vector<double> move;
  std::vector<double> still;
  for (const PredictedRun& predicted : predicted_runs_) {
    std::vector<IntentSpan> spans;
    for (const auto& part : predicted.spans) std::ranges::copy(part, std::back_inserter(spans));
    // Still rest gets an Intention of its own, because in real use the level of rest comes from the
    // stillness itself and not from trials before it.
    const double still_from_s =
        predicted.still_spans.empty() ? HUGE_VAL : predicted.still_spans[0].onset_s;
    Intention cued(integrator, {.start = HUGE_VAL});
    Intention in_stillness = cued;
    for (const auto& [time_s, probability, has_artefact, score] : predicted.predictions) {
      const auto contains_now = [now_s = time_s](const auto& span) {
        return span.onset_s <= now_s && now_s < span.end_s;
      };
      const bool is_still = std::ranges::any_of(predicted.still_spans, contains_now);
      Intention& intention = is_still ? in_stillness : cued;
      intention.update(probability, has_artefact, score);
      if (has_artefact || !std::isfinite(probability)) continue;
      const double height = Intention::height_of(intention.evidence());
      const auto span = std::ranges::find_if(spans, contains_now);
      if (is_still && time_s >= still_from_s + kStillSettlingS) still.push_back(height);
      if (!is_still && span != spans.end() &&
          time_s >=
              span->onset_s + std::min(kTrialSettlingS, (span->end_s - span->onset_s) * 2 / 3))
        (span->move ? move : rest).push_back(height);
    }
  }
  return {mean(rest), mean(move), still.empty() ? std::nullopt : std::optional(mean(still)),
          rest.size() < 2 ? 0 : std::sqrt(variance(rest))};
}

std::array<SelfPacedScore, Rehearsal::kParts> Rehearsal::play(const Policy& policy) const {
  std::array<SelfPacedScore, kParts> scores;
  for (const PredictedRun& predicted : predicted_runs_) {
    // Every policy meets the same series of delays, so that luck does not rank them.
    SimulatedDevice exoskeleton(
        {.profile = device_profile(device_profile_),
         .seed = static_cast<uint64_t>(&predicted - predicted_runs_.data())});
    ControlledDevice device(exoskeleton, unattended_options());
    Intention intention(policy.integrator, policy.thresholds);
    auto scorers = each(predicted.spans, [](const auto& spans) { return SelfPacedScorer(spans); });
    const auto follow = [&](const StepResult& step) {
      if (step.is_rest_overdue && policy.integrator.follows_rest) intention.find_rest_anew();
      if (step.records.empty()) return;
      for (SelfPacedScorer& scorer : scorers)
        scorer.observe(step.time_s, step.status.command, step.status.state);
    };
    for (const auto& [time_s, probability, has_artefact, score] : predicted.predictions) {
      const Reading reading{.time_s = time_s,
                            .request = intention.update(probability, has_artefact, score)};
      // Most decisions change nothing, and training tries hundreds of policies.
      const Controller& controller = device.controller();
      if (!is_movement(reading.request) && controller.status().is_still &&
          !controller.progress().awaits_rest)
        continue;
      device.step(time_s,
                  input::Sample{.time_s = time_s,
                                .demand = {reading.request},
                                .reading = &reading,
                                .has_short_walks = has_short_walks_},
                  follow);
    }
    for (size_t part = 0; part < kParts; ++part) {
      scorers[part].advance_to(predicted.end_s);
      scores[part] += scorers[part].score();
      scores[part].unlabelled_starts = 0;  // They would include those of the other parts.
    }
  }
  return scores;
}

}  // namespace ambula
