#include "ambula/training/rehearsal.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/lists.h"
#include "ambula/dataset/still_rest.h"
#include "ambula/device/simulated_device.h"
#include "ambula/device/supervised_device.h"
#include "ambula/stats/descriptive.h"

namespace ambula {

Rehearsal::Rehearsal(const Dataset& data, const CrossValidation& predictions)
    : window_s_(data.recipe.window.length_s) {
  const SignalLimits limits = data.signal_limits();
  size_t n_spans = 0;
  const std::vector<const Run*> runs = runs_and_still_runs(data);
  for (const Run* run : runs) n_spans += run->spans.size();
  size_t n_seen = 0;
  for (size_t r = 0; r < runs.size(); ++r) {
    const Run& run = *runs[r];
    Take& take = takes_.emplace_back(Take{.end_s = run.end_s, .still_spans = run.still_spans});
    for (size_t i = 0; i < run.decisions.size(); ++i) {
      take.moments.push_back(
          {run.decisions[i].time_s, predictions.move_probabilities[r][i],
           limits.is_artefact(run.decisions[i].peaks),
           r < predictions.steady_scores.size() ? predictions.steady_scores[r][i] : NAN});
    }
    size_t part = 0;
    bool follows_move = false;
    for (const IntentSpan& span : intent_spans(run.spans, data.recipe.classes)) {
      // A late hit falls in the next span, so a cut there would make it a false start too.
      if (!std::exchange(follows_move, span.move) || span.move) part = n_seen * kParts / n_spans;
      ++n_seen;
      take.spans[part].push_back(span);
      if (span.move) continue;
      for (auto at = std::ranges::lower_bound(take.moments, span.onset_s + window_s_, {},
                                              &Moment::time_s);
           at != take.moments.end() && at->time_s <= span.end_s; ++at) {
        if (!at->has_artefact && std::isfinite(at->move_probability))
          rest_[part].push_back(at->move_probability);
      }
    }
  }
}

Rehearsal::Heights Rehearsal::mean_heights(const IntegratorOptions& integrator) const {
  constexpr double kSettledInTrialS = 2.5;
  constexpr double kSettledInStillnessS = 10;
  std::vector<double> rest;
  std::vector<double> move;
  std::vector<double> still;
  for (const Take& take : takes_) {
    std::vector<IntentSpan> spans;
    for (const auto& part : take.spans) std::ranges::copy(part, std::back_inserter(spans));
    // In use, the level of rest comes from stillness itself, and not from trials before it.
    const double still_from_s = take.still_spans.empty() ? HUGE_VAL : take.still_spans[0].onset_s;
    Intention cued(integrator, {.start = HUGE_VAL});
    Intention in_stillness = cued;
    for (const auto& [time_s, probability, has_artefact, score] : take.moments) {
      const auto holds = [now_s = time_s](const auto& span) {
        return span.onset_s <= now_s && now_s < span.end_s;
      };
      const bool is_still = std::ranges::any_of(take.still_spans, holds);
      Intention& intention = is_still ? in_stillness : cued;
      intention.update(probability, has_artefact, score);
      if (has_artefact || !std::isfinite(probability)) continue;
      const double height = Intention::height_of(intention.evidence());
      const auto span = std::ranges::find_if(spans, holds);
      if (is_still && time_s >= still_from_s + kSettledInStillnessS) still.push_back(height);
      if (!is_still && span != spans.end() &&
          time_s >=
              span->onset_s + std::min(kSettledInTrialS, (span->end_s - span->onset_s) * 2 / 3))
        (span->move ? move : rest).push_back(height);
    }
  }
  return {mean(rest), mean(move), still.empty() ? std::nullopt : std::optional(mean(still)),
          rest.size() < 2 ? 0 : std::sqrt(variance(rest))};
}

std::array<SelfPacedScore, Rehearsal::kParts> Rehearsal::play(const Policy& policy) const {
  std::array<SelfPacedScore, kParts> scores;
  for (const Take& take : takes_) {
    SimulatedDevice exoskeleton;
    SupervisedDevice device = armed_for_replay(exoskeleton);
    Intention intention(policy.integrator, policy.thresholds);
    auto scorers = each(take.spans, [](const auto& spans) { return SelfPacedScorer(spans); });
    DeviceState state = DeviceState::kStanding;
    for (const auto& [time_s, probability, has_artefact, score] : take.moments) {
      const Command command =
          device.step(time_s, {intention.update(probability, has_artefact, score)});
      if (std::exchange(state, device.report().state) == device.report().state &&
          command == Command::kNone)
        continue;
      for (SelfPacedScorer& scorer : scorers) scorer.observe(time_s, command, state);
    }
    for (size_t part = 0; part < kParts; ++part) {
      scorers[part].advance_to(take.end_s);
      scores[part] += scorers[part].score();
      scores[part].unlabelled_starts = 0;  // They would include those of the other parts.
    }
  }
  return scores;
}

}  // namespace ambula
