// A data set holds recordings that have passed the same filters as in a live run, cut into trials
// and labelled windows. Threads may share one as long as none changes it.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ambula/core/progress.h"
#include "ambula/core/stages.h"
#include "ambula/io/recording.h"
#include "ambula/model/signal_limits.h"
#include "ambula/plausibility/signal_profile.h"
#include "ambula/recipe/recipe.h"
#include "ambula/recipe/spans.h"

namespace ambula {

struct NamedRecording {
  std::string name;  // Messages use it, and a model stores it without its folder.
  // This may be called several times, and must return a new reader at the start of the recording.
  std::function<std::unique_ptr<RecordingReader>()> open;
};

// Locates a window by its end. Dataset::window() gives its samples.
struct WindowEnd {
  double time_s = 0;
  // This counts the frames of Run::filtered up to the window's end. It is 0 if there is no window.
  size_t n_frames = 0;
  Peaks peaks;
};

// Holds one recording after filtering.
struct Run {
  std::string name;
  std::string samples_sha256;
  // These are the valid frames in microvolts, [frame][band][channel].
  std::vector<float> filtered;
  // These are the same frames as FrontEnd::unfiltered() gives them. Only ICA needs and fills them.
  std::vector<float> unfiltered;
  // There is an entry for each moment at which the loop would decide or be interrupted.
  std::vector<WindowEnd> decisions;
  std::vector<ClassSpan> spans;
  std::vector<std::string> flat_channels;
  double end_s = 0;
  // These are the `spans` that are still rest, and so are not trials. See still_rest.h.
  std::vector<ClassSpan> still_spans;
  // In a view_with_shorter_windows(), this is the other data set's `filtered`, and stands for it.
  std::span<const float> borrowed;
};

struct Trial {
  size_t run = 0;  // This is an index into Dataset::runs.
  ClassSpan span;
  std::vector<WindowEnd> windows;  // There is at least one.
};

struct Dataset {
  Recipe recipe;  // It is resolved.
  DecoderSpec spec;
  std::vector<Run> runs;
  std::vector<Trial> trials;  // They are sorted by run, and then by onset.
  std::vector<Run> unlabelled_runs;
  bool simulated = false;  // True if any run is simulated.
  std::vector<std::string> warnings;
  // The motion stage's data set has the trials that were recorded while the device moved.
  MotionStage<Dataset> motion;
  SignalProfile profile;
  std::vector<std::string> left_out_channels;  // Screening found these channels bad.
  std::vector<Run> still_runs;  // These runs hold nothing but rest. See still_rest.h.
  // The runs hold only every `frame_stride`-th frame. It is 1 unless KeptFrames::kDecoded is given.
  size_t frame_stride = 1;

  // Returns `spec` with the shape that window() gives, which differs if frames were left out.
  DecoderSpec spec_of_windows() const;
  // These return a view into the run's samples. `end.n_frames` must not be 0.
  Window window(size_t run, const WindowEnd& end) const;
  Window window(const Run& run, const WindowEnd& end) const;
  // Returns the labelled windows of a span, each rounded to the nearest of the run's decisions.
  std::vector<WindowEnd> windows_in(const Run& run, const ClassSpan& span) const;
  size_t n_trials(size_t label) const;
  size_t n_windows() const;
  // Returns the artefact limits, which are multiples of the 90th percentile of the peaks of these
  // trials' windows, and the channels that are flat in every run.
  SignalLimits signal_limits(std::span<const size_t> trial_indices) const;
  SignalLimits signal_limits() const { return signal_limits(every_trial()); }
  std::vector<size_t> every_trial() const;
  // Returns the labelled windows of these trials. They point into this data set.
  std::vector<Example> examples(std::span<const size_t> trial_indices) const;
  // Returns windows of `unlabelled_runs` that are at least a hop apart.
  std::vector<Window> unlabelled_windows() const;
};

// With fewer trials, some fold would have under two of a class to train on.
inline constexpr size_t kMinTrialsPerClass = 3;

enum class KeptFrames {
  kAll,
  // Only the frames that the decoder reads are kept (DecoderType::least_rate_hz), to save memory. A
  // window whose last frame was left out ends with the kept frame before it, under 8 ms earlier.
  kDecoded
};

// Reads, screens and filters the recordings, and finds their trials. The first recording decides
// what "all" channels means. It also sets the sampling rate, up to the recipe's or the decoder's
// limit. A given `sampling_rate_hz` means that an earlier model fixes the signal, so bad channels
// are then kept. Otherwise they are left out, unless the recipe keeps them.
//
// Throws an InputError if the recipe is invalid, if a recording cannot be read, does not fit the
// recipe or is given twice, or if a class has fewer than kMinTrialsPerClass usable trials.
Dataset load_dataset(std::span<const NamedRecording> recordings, const Recipe& recipe,
                     const Progress& progress = ignore_progress,
                     std::optional<double> sampling_rate_hz = {},
                     KeptFrames kept_frames = KeptFrames::kAll);

// Returns the same signal cut into shorter windows, without filtering it again. Each window keeps
// the peaks of the longer one that ends with it. The data set must have no motion stage.
Dataset with_shorter_windows(Dataset data, double length_s, double skip_s);
// Does the same without a copy of the signal, so `data` must outlive the result.
Dataset view_with_shorter_windows(const Dataset& data, double length_s, double skip_s);

// Adds a recording to `unlabelled_runs`, and ignores its trials. Throws an InputError if the
// decoder cannot learn without labels, or if the recording is a duplicate or has no valid window.
void add_unlabelled(const NamedRecording& recording, Dataset& data);

}  // namespace ambula
