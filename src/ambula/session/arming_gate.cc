#include "ambula/session/arming_gate.h"

#include <fmt/core.h>

#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/session/model_participants.h"

namespace ambula {
namespace {

std::string how_to_override(const GateFacts& facts, std::string_view name) {
  return facts.is_in_console ? "choose to use it anyway" : "give " + setting(name);
}

void judge_chance(const GateFacts& facts, GateVerdict& verdict) {
  if (facts.is_above_chance) return;
  const std::string cause =
      fmt::format("The model was not above chance when it was trained (p = {:.3f})", facts.p_value);
  const bool is_rehearsal =
      !facts.ignore_chance && !facts.arms_at_once && !facts.needs_operator_to_arm;
  verdict.warnings.push_back(cause +
                             (is_rehearsal ? ". A real device would not be armed with it." : "."));
  if (facts.ignore_chance) {
    verdict.overrides.push_back(
        fmt::format("{}, and {} allows arming.", cause, setting("ignore_chance")));
  } else if (facts.arms_at_once || facts.needs_operator_to_arm) {
    verdict.arming_refusal =
        fmt::format("{}, so it may not move a device. Train a better one, or {}.", cause,
                    how_to_override(facts, "ignore_chance"));
    if (facts.arms_at_once || facts.is_in_console) verdict.refusal = verdict.arming_refusal;
  }
}

void judge_simulation(const GateFacts& facts, GateVerdict& verdict) {
  if (!facts.is_model_simulated || !facts.is_source_real) return;
  if (facts.allow_simulated_model) {
    verdict.warnings.emplace_back("The model was trained on simulated EEG.");
    verdict.overrides.emplace_back(
        "The model was trained on simulated EEG, and the operator allowed it with a real source.");
    return;
  }
  verdict.refusal = fmt::format(
      "The model was trained on simulated EEG, so its decisions on a real source mean nothing. "
      "Train one on this person's EEG, or {} for a rehearsal with nobody in the device.",
      how_to_override(facts, "allow_simulated_model"));
}

void judge_participant(const GateFacts& facts, GateVerdict& verdict) {
  if (!is_of_others(facts.participants, facts.subject)) return;
  const std::string cause =
      fmt::format("The model is another participant's: it is of {}, not of {}",
                  name_some(facts.participants), facts.subject);
  verdict.participant_warning = cause + ".";
  verdict.warnings.push_back(cause + ".");
  if (facts.allow_other_participant) {
    verdict.overrides.push_back(cause + ", and the operator confirmed it.");
  } else if (facts.is_in_console && !verdict.refusal) {
    verdict.refusal = cause + ". Choose one of their own, or confirm that this one is meant.";
  }
}

}  // namespace

GateVerdict judge_model(const GateFacts& facts) {
  GateVerdict verdict;
  judge_chance(facts, verdict);
  judge_simulation(facts, verdict);
  judge_participant(facts, verdict);
  return verdict;
}

}  // namespace ambula
