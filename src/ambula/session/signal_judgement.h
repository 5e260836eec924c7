// Whether a few seconds of signal are fit to begin with. `check` and the console share it, and it
// asks the same guard as a run does.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "ambula/dsp/quality.h"
#include "ambula/model/model.h"

namespace ambula {

struct SignalJudgement {
  Quality quality;  // Its verdicts take the doubt into account.
  // Why the signal is not EEG, or not like the model's calibration, and what to do about it.
  std::optional<std::string> doubt;
  bool is_against_model = false;
};

// `signal` holds at least a second. `model` may be null. An InputError if it does not fit.
SignalJudgement judge_signal(std::span<const Channel> channels, const Block& signal,
                             const Model* model);

}  // namespace ambula
