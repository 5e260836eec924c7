// Whether a model may drive a run: it must be above chance, and fit the EEG and the participant.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace ambula {

struct GateFacts {
  bool is_above_chance = true;
  double p_value = 0;
  bool is_model_simulated = false;
  bool is_source_real = false;
  // The participants whose EEG trained the model. Empty if that is not known.
  std::vector<std::string> participants;
  std::string subject;  // The participant who is to use the model.

  bool arms_at_once = false;           // The user asked for arming at the start, as with --arm.
  bool needs_operator_to_arm = false;  // The device moves only after the operator has armed it.
  // In the console, another participant's model must be confirmed, and messages name no flags.
  bool is_in_console = false;

  bool ignore_chance = false;
  bool allow_simulated_model = false;
  bool allow_other_participant = false;
};

struct GateVerdict {
  std::optional<std::string> refusal;              // If set, the run may not begin.
  std::optional<std::string> arming_refusal;       // If set, the run is never armed.
  std::optional<std::string> participant_warning;  // This is also among `warnings`.
  std::vector<std::string> warnings;
  std::vector<std::string> overrides;  // The refusals that the user overrode, for the run's log.
};

GateVerdict judge_model(const GateFacts& facts);

}  // namespace ambula
