// Everything that is measured of one run.
#pragma once

#include "ambula/analysis/decisions.h"
#include "ambula/analysis/distances.h"
#include "ambula/analysis/inputs.h"
#include "ambula/session/recorder.h"

namespace ambula {

struct AnalysisOptions {
  Recipe recipe;                      // Gives the classes, the onsets and the time skipped.
  std::vector<std::string> channels;  // Normalised names. Empty: all EEG.
  SpatialFilter spatial = SpatialFilter::kCommonAverage;
  EyeRemoval eyes = EyeRemoval::kNone;
  std::shared_ptr<const Model> model;  // Replayed over the runs that have no decisions.
};

inline constexpr const char* kAccuracy = "accuracy";

// What only a page of the run's own shows.
struct RunDetail {
  std::vector<ChannelSurvey> survey;
  std::shared_ptr<const Model> model;
  DecisionRows decisions;
  std::vector<SweepPoint> sweep;
  Matrix pattern;  // Of Rhythms::channels. May be empty.
};

struct RunAnalysis {
  RunInput input;
  double duration_s = 0;
  bool simulated = false;
  bool is_replayed = false;
  std::string model_sha256;       // Empty without a model.
  double validated_accuracy = 0;  // The model's, when it was trained.
  Rhythms rhythms;
  std::string why_no_rhythms;  // A sentence, if it has fewer than two classes.
  Agreement agreement;
  Measures scores;    // The protocol's, the self-paced ones and the latencies.
  Measures measures;  // See follow_person().
  std::vector<Note> faults;
  std::vector<std::string> warnings;
  std::optional<RunDetail> detail;
};

// An InputError if the recording cannot be read. Trouble with the files beside it is a warning.
RunAnalysis analyse_run(const RunInput& input, const AnalysisOptions& options, bool with_detail);

}  // namespace ambula
