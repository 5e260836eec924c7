// What therapy keeps for a lab's own classifier. It is data alone: the classifier is fitted anew
// from it before each trial, so a therapy's model never holds code.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "ambula/therapy/detector.h"

namespace ambula {

// [sample][channel], for all of the model's channels. One that was left out is 0 throughout.
using LabWindow = std::vector<float>;

// Windows suit any file, but only one rate. Scores suit only the file that gave them.
struct LabIdentity {
  std::string decoder;
  std::string sha256;
  double rate_hz = 0;
};

struct LabLesson {
  LabIdentity identity;
  std::vector<LabWindow> windows;
  std::optional<TrialScores> scores;  // It is unset if there was too little to fit to.
};

struct LabMemory {
  struct Example {
    LabWindow window;
    bool is_catch = false;
  };

  LabIdentity identity;  // Its `decoder` is empty if there has been none.
  // These are as in TherapyModel.
  std::deque<Example> examples;
  std::deque<TrialScores> catch_scores;
  std::deque<double> attempt_scores;
};

}  // namespace ambula
