// A walking calibration records imagery and rest while the device walks. From it, a model that
// follows the level of rest gains a motion stage, and with that long walks. docs/models.md has the
// method.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/training/train.h"

namespace ambula {

inline constexpr const char* kWalkingCalibration = "walking-calibration";
// The events of that protocol.
inline constexpr const char* kWalkingRestLabel = "walking rest";
inline constexpr const char* kWalkingImageryLabel = "walking imagery";
// A run has this event if its device was absent or simulated, and its person was real.
inline constexpr const char* kNobodyMovedLabel = "device moves nobody";

// Removes the walking calibrations from `recordings`, and returns them.
std::vector<NamedRecording> take_walking_calibrations(std::vector<NamedRecording>& recordings);

// Fits the motion stage, and tests on held-out trials whether it stops the device. The summary's
// model gets the stage only if that test is passed. Throws InputError as load_dataset() does.
void add_walking_stage(std::span<const NamedRecording> recordings, const TrainOptions& options,
                       TrainSummary& summary);

// Returns sentences on how long the model's walks may be, and why.
std::string describe_walks(const TrainSummary& summary);

}  // namespace ambula
