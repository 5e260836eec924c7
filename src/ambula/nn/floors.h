#pragma once

namespace ambula::nn {

// This keeps the log power of a flat map finite.
inline constexpr float kMapPowerFloor = 1e-6F;

}  // namespace ambula::nn
