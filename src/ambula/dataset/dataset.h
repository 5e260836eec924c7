// Recordings after the loop's own filters, cut into trials and labelled windows.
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
  std::string name;
  std::function<std::unique_ptr<RecordingReader>()> open;
};

// A moment at which a window ends.
struct WindowEnd {
  double time_s = 0;
  size_t n_frames = 0;  // Of the run's `filtered`, up to here. 0 where the signal gives no window.
  Peaks peaks;
};

struct Run {
  std::string name;
  std::string samples_sha256;
  std::vector<float> filtered;    // The valid frames, [frame][band][channel].
  std::vector<float> unfiltered;  // For ICA: the same frames as FrontEnd::unfiltered() gives them.
  std::vector<WindowEnd> decisions;  // Each moment at which the loop decides or is interrupted.
  std::vector<ClassSpan> spans;
  std::vector<std::string> flat_channels;
  double end_s = 0;
  std::vector<ClassSpan> still_spans;  // Those of `spans` that are still rest, and so no trials.
};

struct Trial {
  size_t run = 0;
  ClassSpan span;
  std::vector<WindowEnd> windows;  // At least one.
};

struct Dataset {
  Recipe recipe;  // Resolved.
  DecoderSpec spec;
  std::vector<Run> runs;
  std::vector<Trial> trials;  // By run, then by onset.
  std::vector<Run> unlabelled_runs;
  bool simulated = false;  // True if any run is.
  std::vector<std::string> warnings;
  MotionStage<Dataset> motion;  // The trials that were recorded while the device moved.
  SignalProfile profile;
  std::vector<std::string> left_out_channels;  // For their defects.
  std::vector<Run> still_runs;                 // Of nothing but rest. See still_rest.h.

  Window window(size_t run, const WindowEnd& end) const;
  Window window(const Run& run, const WindowEnd& end) const;
  // The labelled windows of a span, among those at which the loop decides.
  std::vector<WindowEnd> windows_in(const Run& run, const ClassSpan& span) const;
  size_t n_trials(size_t label) const;
  size_t n_windows() const;
  SignalLimits signal_limits(std::span<const size_t> trial_indices) const;
  SignalLimits signal_limits() const { return signal_limits(every_trial()); }
  std::vector<size_t> every_trial() const;
  // The labelled windows of those trials. They point into this data set.
  std::vector<Example> examples(std::span<const size_t> trial_indices) const;
  // Those of `unlabelled_runs`, at least a hop apart.
  std::vector<Window> unlabelled_windows() const;
};

// Fewer could not be split into folds that each train on two.
inline constexpr size_t kMinTrialsPerClass = 3;

// The first recording sets what "all" channels means, and the sampling rate unless one is given.
// Bad channels are left out, unless a rate is given: an earlier model then fixes the signal.
Dataset load_dataset(std::span<const NamedRecording> recordings, const Recipe& recipe,
                     const Progress& progress = ignore_progress,
                     std::optional<double> sampling_rate_hz = {});

// The same signal, cut into shorter windows. Each keeps the peaks of the longer one that ends with
// it. For a data set without a second model.
Dataset with_shorter_windows(Dataset data, double length_s, double skip_s);

// A recording whose events are not read, for a decoder that also learns without labels.
void add_unlabelled(const NamedRecording& recording, Dataset& data);

}  // namespace ambula
