// Finds electrodes that are plainly bad compared with the others, where there is no calibration to
// go by. docs/models.md lists the signs.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/plausibility/band_meter.h"

namespace ambula {

// Defects are looked for in windows of this many hops of a BandMeter, which is about 4 s.
inline constexpr size_t kDefectWindowHops = 32;

enum class DefectKind { kDead, kOutlying, kDuplicate };

struct Defect {
  DefectKind kind = DefectKind::kDead;
  size_t original = 0;  // For kDuplicate, the earlier channel that this one copies.
};

// Has an entry for each channel, which is nullopt if the channel is sound.
using Defects = std::vector<std::optional<Defect>>;

// Overwrites `defects` with those of one window. It and `scratch` must have an entry for each
// channel. Does not allocate.
void find_defects(const Measurement& window, Defects& defects, std::span<double> scratch);

// Returns each channel's last defect, if it had one in at least `least_share` of the windows.
Defects lasting_defects(std::span<const Defects> windows, size_t n_channels, double least_share);

// Returns a phrase such as "is dead" or "copies Cz". `names` are those of all the channels.
std::string describe(const Defect& defect, std::span<const std::string> names);

}  // namespace ambula
