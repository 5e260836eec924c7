// Measures how each class changes the brain's rhythms. The results are sums, so that runs can be
// pooled.
#pragma once

#include <map>

#include "ambula/analysis/spectra.h"
#include "ambula/recipe/spans.h"

namespace ambula {

// A time course has one-second windows, centred from 1.5 s before a trial's onset to 4.5 s after
// it.
inline constexpr size_t kCourseLength = 25;
constexpr double course_time_s(size_t index) { return -1.5 + 0.25 * index; }

struct PowerCourse {
  std::array<double, kCourseLength> n{};  // This counts the trials that reach each time.
  Matrix power{kCourseLength, kTopHz};    // This is their sum, [time][frequency].
};

struct ClassRhythms {
  std::string name;
  size_t n_trials = 0;
  SpectrumSums during;
  SpectrumSums before;  // These cover the two seconds before each trial.
  // Only a few channels have one, under their name.
  std::map<std::string, PowerCourse> courses;
  // These are [band of kMotorBands][half], where the halves are the odd and the even trials. Each
  // is the sum of those trials' covariances, [channel][channel].
  std::array<std::array<Matrix, 2>, kMotorBands.size()> covariances;
  // These hold each trial's mean log power at the channels and frequencies where eye artefacts, and
  // muscle artefacts, are strongest. They are empty if the cap has no such channels.
  std::vector<double> eyes;
  std::vector<double> muscles;
};

struct Rhythms {
  std::vector<std::string> channels;  // These are EEG channels only.
  std::vector<ClassRhythms> classes;  // Each has two trials or more. `rest` comes first.

  std::vector<std::string> class_names() const;
  // Returns a copy with only these channels, all of which must be present.
  Rhythms of(std::span<const std::string> names) const;
};

// The windows last a second, begin `skip_s` into each span, and are a quarter of a second apart.
// The labels of `spans` are indices into `class_names`. `trace` must have an EEG channel.
Rhythms measure_rhythms(const Trace& trace, std::span<const ClassSpan> spans,
                        std::span<const std::string> class_names, double skip_s);

// Returns the channels that every entry has, in the order of the first. `all` must not be empty.
std::vector<std::string> common_channels(std::span<const Rhythms* const> all);

// Adds up one or more results that have the same classes, on their common channels.
Rhythms pool(std::span<const Rhythms* const> all);

// Returns a sentence for each class that differs from the first in `eyes` or in `muscles`, by a
// rank-sum test of the trials.
std::vector<std::string> artefact_warnings(const Rhythms& rhythms);

}  // namespace ambula
