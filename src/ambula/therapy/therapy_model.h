// All that cued therapy has learned about one person. Its size is bounded, and its file is in the
// safetensors format. See docs/therapy.md.
#pragma once

#include <deque>
#include <string>
#include <string_view>

#include "ambula/core/signal.h"
#include "ambula/therapy/detector.h"
#include "ambula/therapy/lab_memory.h"

namespace ambula {

inline constexpr int kTherapyFormatVersion = 1;

struct TherapyModel {
  struct Trial {
    Features features;  // The mean over its windows.
    bool is_catch = false;
  };

  std::vector<std::string> channels;  // The names are normalised.
  double max_false_detections = 0.2;  // As a share of catch trials.
  bool simulated = false;             // It has learned from the simulated person.
  std::string lineage;                // Identifies the runs of a study that it has learned from.
  size_t n_trials = 0;                // All that it has ever learned from.

  // Each list has the latest few, with the newest last.
  std::deque<Trial> trials;
  std::deque<Features> rests;  // From just before the cues.
  // These scores were given before their trials were learned.
  std::deque<TrialScores> catch_scores;
  std::deque<double> attempt_scores;
  std::deque<TrialScores> gain_changes;  // See Lesson.

  // These two are weights before sharpening, each times the number of trials that it stands for.
  Features recent;   // It is fitted to `trials` and `rests`.
  Features lasting;  // It begins as a prior, and takes up the trials that `trials` drops.
  Features centre;   // Midway between the two classes.

  LabMemory lab;
};

// Returns the EEG channels that a new model uses: all of a small cap, and those nearest to the
// vertex of a large one. Throws an InputError if there are too few.
std::vector<std::string> therapy_channels(std::span<const Channel> input);

// Whether the model decodes this electrode, in any spelling.
bool uses_channel(const TherapyModel& model, const std::string& channel);
// Returns how many of its channels a model needs, which is half of them.
size_t n_channels_needed(size_t n_channels);
// Whether `input` has that many.
bool suits(const TherapyModel& model, std::span<const Channel> input);

std::string serialise(const TherapyModel& model);
// Whether the file says that it is a therapy's model. Throws an InputError if it cannot be opened.
bool is_therapy_model_file(const std::string& path);
// Throws an InputError that names the path if the file is no such model, or is damaged.
TherapyModel load_therapy_model(const std::string& path);

}  // namespace ambula
