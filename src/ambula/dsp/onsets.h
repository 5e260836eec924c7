// Finds when movements begin, in seconds from the first sample. These functions use future samples,
// so they are for labelling recordings and not for control.
//
// A movement must exceed a fifth of the 99th percentile of the level. Activity less than 2 s apart
// is one movement, and a movement under way at the first sample is left out.
#pragma once

#include <span>
#include <vector>

namespace ambula {

// An onset is where the absolute speed rises through 2% of that movement's own peak. Samples that
// are not finite count as 0.
std::vector<double> onsets_from_speed(std::span<const float> speed, double sampling_rate_hz);

// The EMG is high-passed at 20 Hz, rectified and averaged over 50 ms. The median of that envelope
// is the level of rest, and a burst must exceed three times as much. An onset is where the envelope
// rises through a tenth of the way from rest to the burst's peak.
std::vector<double> onsets_from_emg(std::span<const float> emg, double sampling_rate_hz);

}  // namespace ambula
