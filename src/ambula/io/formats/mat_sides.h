// Tells which side of a MATLAB array is time, which the channels, and which the trials.
#pragma once

#include <string>
#include <vector>

#include "ambula/io/formats/mat_signal.h"
#include "ambula/io/recording.h"

namespace ambula {

struct MatSide {
  size_t length = 1;
  size_t step = 0;  // Neighbours along this side lie so many values apart.
};

struct MatSides {
  MatSide time;
  MatSide channels;
  MatSide trials;
};

// The counts of the labels, the channels' names and the times decide, and otherwise time is the
// longer side. Throws an InputError if that leaves two readings.
MatSides sides_of(const MatRun& run, const ReadOptions& options,
                  std::vector<std::string>& warnings);

// Returns the names of so many channels, or none if the scope has no such list.
std::vector<std::string> channel_names_in(const MatScope& scope, size_t n_channels);

// Returns the time of each of so many samples, in any unit, or none if the scope has no such list.
std::vector<double> sample_times_in(const MatScope& scope, size_t n_samples);

}  // namespace ambula
