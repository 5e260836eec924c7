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
  std::vector<std::string> participants;  // Whose model it is. Empty if that is not known.
  std::string subject;                    // Who is to use it.

  bool arms_at_once = false;  // The user asked for that.
  bool needs_word = false;    // The device moves only after the operator's word.
  // There another participant's model must be confirmed, and messages name no flags.
  bool is_in_console = false;

  bool ignore_chance = false;
  bool allow_simulated_model = false;
  bool allow_other_participant = false;
};

struct GateVerdict {
  std::optional<std::string> refusal;              // The run may not begin.
  std::optional<std::string> arming_refusal;       // It may begin, and is never armed.
  std::optional<std::string> participant_warning;  // It is among the warnings too.
  std::vector<std::string> warnings;
  std::vector<std::string> overrides;  // For the run's log.
};

GateVerdict judge_model(const GateFacts& facts);

}  // namespace ambula
