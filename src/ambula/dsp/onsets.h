// When movements begin, in seconds from the first sample. For labels: these see the future.
#pragma once

#include <span>
#include <vector>

namespace ambula {

// Where the speed rises through 2% of each movement's own peak.
std::vector<double> onsets_from_speed(std::span<const float> speed, double sampling_rate_hz);

// Where the envelope above 20 Hz rises through a tenth of the way from rest to each burst's peak.
std::vector<double> onsets_from_emg(std::span<const float> emg, double sampling_rate_hz);

}  // namespace ambula
