#include "ambula/session/run_scores.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/protocol/contingency.h"
#include "ambula/recipe/attempts.h"
#include "ambula/recipe/onsets.h"
#include "ambula/recipe/spans.h"

namespace ambula {
namespace {

SelfPacedScore score_control(const PreparedRun& plan, const RunFacts& facts,
                             std::span<const Motion> motions) {
  const Model& model = *plan.model;
  RecordingInfo recording = facts.recording;
  recording.segments = {{0, static_cast<size_t>(facts.end_s * recording.sampling_rate_hz)}};
  recording.events = with_onsets(recording, model.recipe.onsets);
  // What the protocol asked for counts, whatever labels the model was trained on.
  const bool is_cued = std::ranges::any_of(plan.protocol.phases(), [](const Phase* phase) {
    return phase->is_control() && !phase->wanted.empty();
  });
  const std::vector<IntentSpan> spans =
      is_cued ? cued_spans(recording) : scored_spans(recording, model.recipe);
  const UncountedTime uncounted(recording);
  // The start of an attempt that does not count is neither a hit nor a false start.
  const auto counts = [&](double time_s) {
    const auto is_attempt_now = [&](const IntentSpan& span) {
      return span.move && time_s >= span.onset_s && time_s <= span.end_s;
    };
    return !uncounted.holds(time_s, SelfPacedScorer::kGraceS) ||
           std::ranges::any_of(spans, is_attempt_now);
  };
  SelfPacedScorer scorer(spans);
  for (const Motion& motion : motions)
    scorer.observe(motion.time_s, counts(motion.time_s) ? motion.command : Command::kNone,
                   motion.state);
  scorer.advance_to(facts.end_s);
  return scorer.score();
}

void add_control(const PreparedRun& plan, const RunFacts& facts, RunSummary& summary) {
  if (std::ranges::any_of(plan.protocol.phases(), &Phase::is_choice)) {
    if (plan.model->recipe.rest_class())
      summary.totals.loop.control = control_in_choices(facts.trials);
    return;
  }
  // A model may be given only to watch, and the device's starts are then none of its work.
  if (std::ranges::none_of(plan.protocol.phases(), &Phase::is_control)) return;
  try {
    summary.totals.loop.control = score_control(plan, facts, facts.tally.motions);
    summary.n_held_back_in_rest = score_control(plan, facts, facts.tally.held_back).false_starts;
  } catch (const InputError& error) {
    summary.warnings.push_back(
        fmt::format("The run cannot be scored against its markers: {}", error.what()));
  }
}

}  // namespace

RunSummary summarise(const PreparedRun& plan, const RunFacts& facts) {
  RunSummary summary{.recording = plan.files.raw("eeg.vhdr"),
                     .totals = facts.totals,
                     .faults = facts.tally.faults,
                     .ended_by_fault = facts.status.latched.any(),
                     .device_stands = facts.status.is_still && !plan.is_state_assumed,
                     .simulated = is_simulated(facts.recording),
                     .warnings = plan.warnings,
                     .n_held_back = facts.tally.held_back.size(),
                     .moved_nobody = !plan.has_device};
  if (facts.why_never_armed)
    summary.warnings.push_back("The run ended before the device could be armed. " +
                               *facts.why_never_armed);
  size_t n_latched = 0;
  facts.status.latched.for_each([&](Fault) { ++n_latched; });
  summary.first_latched = summary.faults.size() - n_latched;
  summary.totals.loop.end_s = facts.end_s;
  summary.totals.loop.dose = facts.tally.dose.dose();
  if (plan.therapy) summary.therapy = count_trials(facts.cued_trials);
  summary.scores = plan.therapy ? score_cued_trials(facts.cued_trials)
                                : score_trials(plan.protocol, class_names(plan), facts.trials);
  if (plan.model) add_control(plan, facts, summary);
  return summary;
}

}  // namespace ambula
