// Far above real use. They bound what a damaged header can make a reader allocate.
#pragma once

#include <cstddef>

namespace ambula {

inline constexpr size_t kMaxChannels = 4096;
inline constexpr double kMinSamplingRateHz = 1e-6;
inline constexpr double kMaxSamplingRateHz = 1e7;
inline constexpr double kMaxTimeS = 1e9;                     // Of an event or a segment.
inline constexpr size_t kMaxHeaderBytes = size_t{64} << 20;  // Of a header that is read whole.
inline constexpr size_t kMaxChunkBytes = size_t{256} << 20;  // Of one record or chunk.

inline constexpr int kMaxXmlDepth = 100;

// What a reader aims to give in one SampleChunk, over all channels.
inline constexpr size_t kChunkSamples = size_t{1} << 17;

}  // namespace ambula
