// What any scalp EEG looks like: volume conduction makes nearby electrodes correlate, and power
// falls with frequency. An amplifier's noise and mains hum do neither.
#pragma once

#include <span>
#include <vector>

#include "ambula/plausibility/band_meter.h"

namespace ambula {

// Each is the median over the channels.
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
// The best_correlation() that independent noise stays under, in a measurement of this size.
double chance_correlation(const Measurement& measurement);
// The variance of the difference of two channels.
double difference_variance(const Matrix& covariance, size_t a, size_t b);

// Reorders `values`, of which there is at least one. Of two middle ones it takes the upper.
double median_in_place(std::span<double> values);

// `scratch` has one place for each channel.
ScalpFeatures scalp_features(const Measurement& measurement, std::span<double> scratch);

// Under any EEG that an amplifier gives in microvolts.
bool is_too_faint(const ScalpFeatures& features);
bool is_noise(const ScalpFeatures& features, const Measurement& measurement);

}  // namespace ambula
