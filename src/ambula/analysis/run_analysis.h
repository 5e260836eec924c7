// Gathers everything that a report measures of one run.
#pragma once

#include "ambula/analysis/decisions.h"
#include "ambula/analysis/distances.h"
#include "ambula/analysis/inputs.h"
#include "ambula/session/recorder.h"

namespace ambula {

struct AnalysisOptions {
  Recipe recipe;                      // It gives the classes, the onsets and the time skipped.
  std::vector<std::string> channels;  // These are normalised names. If empty, all EEG is used.
  SpatialFilter spatial = SpatialFilter::kCommonAverage;
  EyeRemoval eyes = EyeRemoval::kNone;
  // If not null, this model is replayed over the runs that have no model of their own.
  std::shared_ptr<const Model> model;
  std::string model_name;  // What the report calls that model.
  // If this is not empty, distances are measured on only these channels.
  std::vector<std::string> measured_channels;
  bool allows_missing_channels = false;  // No warning is given for `channels` that a run lacks.
};

// Returns options that follow the recipe: its classes, its channels and its spatial filter, and for
// distances the channels among which it chooses features.
AnalysisOptions analysis_for(const Recipe& recipe);

inline constexpr const char* kAccuracy = "accuracy";

// Holds what is needed only for a run that gets its own section of the report.
struct RunDetail {
  std::vector<ChannelSurvey> survey;
  std::shared_ptr<const Model> model;  // It is null if no model ran or was replayed.
  DecisionRows decisions;
  std::vector<ThresholdScore> sweep;
  Matrix pattern;  // See activation_pattern(). Its columns are Rhythms::channels.
};

struct RunAnalysis {
  RunInput input;
  double duration_s = 0;
  bool simulated = false;
  bool is_replayed = false;
  std::string model_sha256;       // It is empty without a model.
  double validated_accuracy = 0;  // This is the model's balanced accuracy at training.
  Rhythms rhythms;
  std::string why_no_rhythms;  // This is a sentence if `rhythms` has under two classes, else empty.
  Agreement agreement;
  Measures scores;    // These are the protocol's scores, the self-paced ones and the latencies.
  Measures measures;  // It is empty until analyse_person() fills it.
  std::vector<Note> faults;
  std::vector<std::string> warnings;
  std::optional<RunDetail> detail;
  std::string model_name;     // It is its file's, or else the start of its hash.
  std::string dose_in_words;  // See describe_dose(). It is set only for a run that was replayed.
  // With a motion stage, `rhythms` are of the trials while standing, and these of those in which
  // the device walked.
  Rhythms motion_rhythms;
  bool is_passive = false;  // The arm made the reaches for the person.
};

// The result has a `detail` only if `with_detail` is true. Throws an InputError if the recording
// cannot be read. A damaged log, summary, model or table of decisions only gives a warning. Several
// threads may each analyse a run at once.
RunAnalysis analyse_run(const RunInput& input, const AnalysisOptions& options, bool with_detail);

}  // namespace ambula
