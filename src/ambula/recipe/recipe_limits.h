// These are the values that a recipe may have. Both validate() and the TOML reader check against
// them. The integrator's limits are in recipe_keys.h.
#pragma once

namespace ambula {

// Both ends are allowed.
struct AllowedRange {
  double min;
  double max;
};

inline constexpr AllowedRange kMaxRateRangeHz{0, 1e6};
inline constexpr AllowedRange kBandEdgeRangeHz{0, 1e7};
inline constexpr AllowedRange kButterworthOrderRange{1, 32};
inline constexpr AllowedRange kKaiserOrderRange{1, 100'000};

inline constexpr AllowedRange kWindowLengthRangeS{0.05, 60};
inline constexpr AllowedRange kWindowHopRangeS{0.005, 3600};
inline constexpr AllowedRange kWindowSkipRangeS{0, 3600};
inline constexpr AllowedRange kRejectRangeUv{0, 1e9};

inline constexpr AllowedRange kSpanStartRangeS{-3600, 3600};
inline constexpr AllowedRange kSpanDurationRangeS{0.001, 86400};

inline constexpr AllowedRange kFalseStartsRangePerMin{0, 60};
inline constexpr AllowedRange kClassThresholdRange{0.51, 1};
inline constexpr AllowedRange kStartThresholdRange{0.02, 1};
// Evidence never falls below 0, so a stop threshold of 0 would never stop.
inline constexpr AllowedRange kStopThresholdRange{0.01, 0.99};

}  // namespace ambula
