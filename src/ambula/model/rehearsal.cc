#include "ambula/model/rehearsal.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/lists.h"
#include "ambula/device/simulated_device.h"
#include "ambula/device/supervised_device.h"

namespace ambula {

Rehearsal::Rehearsal(const Dataset& data, const CrossValidation& predictions)
    : window_s_(data.recipe.window.length_s) {
  const SignalLimits limits = data.signal_limits();
  size_t n_spans = 0;
  for (const Run& run : data.runs) n_spans += run.spans.size();
  size_t n_seen = 0;
  for (size_t r = 0; r < data.runs.size(); ++r) {
    const Run& run = data.runs[r];
    Take& take = takes_.emplace_back(Take{.end_s = run.end_s});
    for (size_t i = 0; i < run.decisions.size(); ++i) {
      take.moments.push_back({run.decisions[i].time_s, predictions.move_probabilities[r][i],
                              limits.is_artefact(run.decisions[i].peaks)});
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

std::array<SelfPacedScore, Rehearsal::kParts> Rehearsal::play(const Policy& policy) const {
  std::array<SelfPacedScore, kParts> scores;
  for (const Take& take : takes_) {
    SimulatedDevice exoskeleton;
    SupervisedDevice device = armed_for_replay(exoskeleton);
    Intention intention(policy.integrator, policy.thresholds);
    auto scorers = each(take.spans, [](const auto& spans) { return SelfPacedScorer(spans); });
    DeviceState state = DeviceState::kStanding;
    for (const auto& [time_s, probability, has_artefact] : take.moments) {
      const Command command = device.step(time_s, {intention.update(probability, has_artefact)});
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
