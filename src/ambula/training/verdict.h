// Judges whether a trained model is ready for control, and advises what to do next. Every front end
// shows this same verdict.
#pragma once

#include <string>
#include <string_view>

#include "ambula/training/train.h"

namespace ambula {

enum class NextStep {
  kControl,
  kMoreTrials,
  kMoreRest,
  kMendChannel,
  kCuedPractice,
  kCalibrate,
  kFasterDecoder
};

// Returns the name used in JSON, such as "more_trials".
std::string_view to_string(NextStep step);

struct TrainingVerdict {
  NextStep next_step = NextStep::kMoreTrials;
  std::string text;  // This gives the reason and the advice, in sentences.
  // If the decoder is not above chance, about this many more trials would show that it is, at its
  // present accuracy. It is unset if that accuracy is too near to chance to tell.
  std::optional<size_t> n_more_trials;

  bool is_ready() const { return next_step == NextStep::kControl; }
};

// Applies the rules that docs/models.md lists under "The verdict".
TrainingVerdict judge_training(const Dataset& data, const TrainSummary& summary);

}  // namespace ambula
