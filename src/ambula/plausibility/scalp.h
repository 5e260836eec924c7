// What any scalp EEG looks like: volume conduction makes nearby electrodes correlate, and power
// falls with frequency. An amplifier's noise and mains hum do neither.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "ambula/plausibility/band_meter.h"

namespace ambula {

// Each feature is the median over the channels.
struct ScalpFeatures {
  double amplitude_uv = 0;  // RMS in the wide band.
  double slope = 0;         // See channel_slope().
  double correlation = 0;   // See best_correlation().
};

// The log of the low band's power density over the high band's. It is 0 for white noise, and about
// 1 to 2.5 for EEG. Tense muscles can bring it to 0 too.
double channel_slope(const Measurement& measurement, size_t channel);
// The largest absolute correlation with any other channel.
double best_correlation(const Matrix& covariance, size_t channel);
// Returns the best_correlation() that independent noise stays under. For m channels, T seconds and
// a band B hertz wide, it is tanh((sqrt(2 log m) + 0.7) / sqrt(2 B T)).
double chance_correlation(const Measurement& measurement);
// The variance of the difference of two channels.
double difference_variance(const Matrix& covariance, size_t a, size_t b);

// Returns the median, or the upper of two middle values. It reorders `values`, which must not be
// empty.
double median_in_place(std::span<double> values);

// `scratch` must have an entry for each channel.
ScalpFeatures scalp_features(const Measurement& measurement, std::span<double> scratch);

// True if the amplitude is below that of any real EEG in microvolts.
bool is_too_faint(const ScalpFeatures& features);
// True if the channels correlate no more than by chance, and their spectrum is flat. On a dense
// cap, the first of these is enough in a long measurement.
bool is_noise(const ScalpFeatures& features, const Measurement& measurement);

// Returns the logarithm of the power of the channels' mean, relative to their power about that
// mean. The channel `without` is left out.
double common_mode_of(const Matrix& covariance, std::optional<size_t> without = {});

}  // namespace ambula
