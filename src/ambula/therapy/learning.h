// How a therapy's model learns from one trial, and gives the detector for the next. These are plain
// functions of the model, so the same trials in the same order give the same bits.
#pragma once

#include "ambula/therapy/therapy_model.h"

namespace ambula {

// What a trial leaves to learn from. All of it comes from before the device moved.
struct Lesson {
  Features features;  // The mean over the trial's windows.
  Features rest;      // The mean over those just before its cue. It may be empty.
  // The next two have a value for each look, up to `n_looks`. An attempt ends once it is detected.
  TrialScores scores{};
  TrialScores gain_changes{};  // The length of the features' part along the channels' gains.
  size_t n_looks = 0;
  bool is_catch = false;
  std::optional<LabLesson> lab;  // It is set if a lab's own classifier judged the trial.
};

// Returns a model that has seen no trial. It expects the rhythms over the motor cortex to fall, and
// also what `others` have learned, whose caps may differ.
TherapyModel new_therapy_model(std::vector<std::string> channels,
                               std::span<const TherapyModel> others = {});

void learn(const Lesson& lesson, TherapyModel& model);

Detector detector_of(const TherapyModel& model);
// Returns one without weights, whose threshold is for the scores of the lab's own classifier.
Detector lab_detector_of(const TherapyModel& model);
// Returns how many more catch trials it must learn before its detector has a threshold.
size_t n_catches_until_judged(const TherapyModel& model);

}  // namespace ambula
