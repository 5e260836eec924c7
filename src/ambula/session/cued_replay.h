// Goes through a recording's trials as cued therapy would, and learns from each.
#pragma once

#include "ambula/core/progress.h"
#include "ambula/io/recording.h"
#include "ambula/loop/state.h"
#include "ambula/therapy/therapy_model.h"

namespace ambula {

struct CuedReplayOptions {
  // Each span of these that lasts about 4 s or more is a trial, and one of `rest` is a catch trial.
  // If empty, the classes are found as training finds them.
  std::vector<ClassRule> classes;
  std::vector<std::string> without;            // Failed channels.
  std::optional<double> max_false_detections;  // If unset, the model's own budget holds.
  // Learns from an attempt only until its detection, as a live run must, since the device then
  // moves.
  bool cuts_at_detection = false;
  Progress progress = ignore_progress;
  std::optional<DecoderSpec> decoder;  // See CuedOptions. If it fails, so does the replay.
};

struct CuedReplaySummary {
  std::vector<CuedTrialRecord> trials;  // Nothing moves in them.
  TherapyModel model;                   // As it is after the last trial.
  bool simulated = false;
  std::vector<std::string> warnings;
};

// Without a model it starts from a new one. A run of therapy is repeated from its own events, so
// with the model that it began with, it gives the same findings and the same last model, bit for
// bit. `reader` must not have been read from. Throws an InputError if the recording has no trials
// or does not fit the model.
CuedReplaySummary replay_cued(RecordingReader& reader, std::optional<TherapyModel> model,
                              const CuedReplayOptions& options = {});

}  // namespace ambula
