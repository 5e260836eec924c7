// What a training means for the person, and what to do next. Every front end shows this one.
#pragma once

#include <string>
#include <string_view>

#include "ambula/training/train.h"

namespace ambula {

enum class NextStep { kControl, kMoreTrials, kMoreRest, kMendChannel, kCuedPractice, kCalibrate };

// Such as "more_trials".
std::string_view to_string(NextStep step);

struct TrainingVerdict {
  NextStep next_step = NextStep::kMoreTrials;
  std::string text;  // The reason and the advice, in sentences.

  bool is_ready() const { return next_step == NextStep::kControl; }
};

// docs/models.md has the rules.
TrainingVerdict judge_training(const Dataset& data, const TrainSummary& summary);

}  // namespace ambula
