// What each class does to the brain's rhythms, as sums that can be pooled over runs.
#pragma once

#include <map>

#include "ambula/analysis/spectra.h"
#include "ambula/recipe/spans.h"

namespace ambula {

// Time courses are of windows whose centres lie from 1.5 s before a trial to 4.5 s into it.
inline constexpr size_t kCourseLength = 25;
constexpr double course_time_s(size_t index) { return -1.5 + 0.25 * index; }

struct PowerCourse {
  std::array<double, kCourseLength> n{};
  Matrix power{kCourseLength, kTopHz};  // Summed over `n` trials.
};

struct ClassRhythms {
  std::string name;
  size_t n_trials = 0;
  SpectrumSums during;
  SpectrumSums before;                         // The two seconds before each trial.
  std::map<std::string, PowerCourse> courses;  // Of a few channels.
  // For each of kMotorBands, the sums of the covariances of the odd and of the even trials.
  std::array<std::array<Matrix, 2>, kMotorBands.size()> covariances;
  // Each trial's mean log power where eyes, and where muscles, show most.
  std::vector<double> eyes;
  std::vector<double> muscles;
};

struct Rhythms {
  std::vector<std::string> channels;  // EEG.
  std::vector<ClassRhythms> classes;  // With two or more trials each. `rest` comes first.

  std::vector<std::string> class_names() const;
  // Only these channels, all of which it has.
  Rhythms of(std::span<const std::string> names) const;
};

// Windows begin `skip_s` into each span, a quarter of a second apart.
Rhythms measure_rhythms(const Trace& trace, std::span<const ClassSpan> spans,
                        std::span<const std::string> class_names, double skip_s);

std::vector<std::string> common_channels(std::span<const Rhythms* const> all);

// Of one or more with the same classes, on the channels that all have.
Rhythms pool(std::span<const Rhythms* const> all);

// Sentences, if a class differs from the first where eyes or muscles show.
std::vector<std::string> artefact_warnings(const Rhythms& rhythms);

}  // namespace ambula
