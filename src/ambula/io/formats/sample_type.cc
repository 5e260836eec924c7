#include "ambula/io/formats/sample_type.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace ambula {
namespace {

template <typename T, size_t kBytes>
T load(const char* bytes) {
  if constexpr (kBytes == 3) {
    const auto byte = [&](int i) {
      return static_cast<uint32_t>(static_cast<unsigned char>(bytes[i]));
    };
    return static_cast<T>(byte(0) << 8 | byte(1) << 16 | byte(2) << 24) >> 8;
  } else {
    T value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
  }
}

template <typename T, size_t kBytes = sizeof(T)>
void decode(const char* bytes, size_t stride_bytes, Calibration calibration,
            std::span<float> values) {
  if (stride_bytes == kBytes) {  // With a constant stride the loop is vectorised.
    for (size_t i = 0; i < values.size(); ++i)
      values[i] = calibration(load<T, kBytes>(bytes + i * kBytes));
  } else {
    for (size_t i = 0; i < values.size(); ++i)
      values[i] = calibration(load<T, kBytes>(bytes + i * stride_bytes));
  }
}

}  // namespace

size_t bytes_of(SampleType type) {
  constexpr std::array<size_t, 12> kBytes{1, 1, 2, 2, 3, 3, 4, 4, 8, 8, 4, 8};
  return kBytes[static_cast<size_t>(type)];
}

void calibrate_rails(Calibration calibration, double stored_min, double stored_max, Channel& channel) {
channel.rail_low = std::min(calibration(stored_min), calibration(stored_max));
channel.rail_high = std::max(calibration(stored_min), calibration(stored_max));
}

void decode_samples(SampleType type, const char* bytes, size_t stride_bytes,
                    Calibration calibration, std::span<float> values) {
  constexpr std::array kDecoders{decode<int8_t>,   decode<uint8_t>,    decode<int16_t>,
                                 decode<uint16_t>, decode<int32_t, 3>, decode<uint32_t, 3>,
                                 decode<int32_t>,  decode<uint32_t>,   decode<int64_t>,
                                 decode<uint64_t>, decode<float>,      decode<double>};
  kDecoders[static_cast<size_t>(type)](bytes, stride_bytes, calibration, values);
}

}  // namespace ambula
