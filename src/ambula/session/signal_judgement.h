// Judges whether a few seconds of signal are good enough to begin a run. `ambula check` and the
// console share it, and it uses the same plausibility guard as a run.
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

// `signal` must hold at least a second. Unless `model` is null, the signal is also compared with
// its calibration. Throws InputError if the model does not fit the channels.
SignalJudgement judge_signal(std::span<const Channel> channels, const Block& signal,
                             const Model* model);

}  // namespace ambula
