// Electrodes that are plainly bad beside the others, where there is no calibration to go by.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/plausibility/band_meter.h"

namespace ambula {

// Defects are looked for in windows this long.
inline constexpr size_t kDefectWindowHops = 32;

enum class DefectKind { kDead, kOutlying, kDuplicate };

struct Defect {
  DefectKind kind = DefectKind::kDead;
  size_t original = 0;  // Of a duplicate: the earlier channel that it copies.
};

// For each channel of one window.
using Defects = std::vector<std::optional<Defect>>;

// `defects` has one place for each channel, and so has `scratch`. Does not allocate.
void find_defects(const Measurement& window, Defects& defects, std::span<double> scratch);

// Each channel's last defect, if it had one in at least `least_share` of the windows.
Defects lasting_defects(std::span<const Defects> windows, size_t n_channels, double least_share);

// Such as "is dead" or "copies Cz".
std::string describe(const Defect& defect, std::span<const std::string> names);

}  // namespace ambula
