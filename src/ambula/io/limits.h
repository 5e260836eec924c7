// These limits are far above real use. They bound what a damaged header can make a reader allocate.
#pragma once

#include <cstddef>

namespace ambula {

inline constexpr size_t kMaxChannels = 4096;
inline constexpr double kMinSamplingRateHz = 1e-6;
inline constexpr double kMaxSamplingRateHz = 1e7;
inline constexpr double kMaxTimeS = 1e9;  // This bounds the time of an event or a segment.
// This bounds a header that is read into memory whole.
inline constexpr size_t kMaxHeaderBytes = size_t{64} << 20;
// This bounds one record or chunk of a file.
inline constexpr size_t kMaxChunkBytes = size_t{256} << 20;

inline constexpr double kMaxStampS = 1e12;  // This bounds a time stamp, which may be Unix time.
inline constexpr size_t kMaxEvents = 2'000'000;
inline constexpr size_t kMaxEventsTableBytes = size_t{256} << 20;
// A format is recognised from this many bytes at the start of a file.
inline constexpr size_t kHeadBytes = size_t{1} << 16;

inline constexpr int kMaxXmlDepth = 100;

// A reader aims for this many values in one SampleChunk, over all channels.
inline constexpr size_t kChunkSamples = size_t{1} << 17;

}  // namespace ambula
