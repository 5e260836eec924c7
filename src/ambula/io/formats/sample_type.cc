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

struct Decoding {
  size_t n_bytes;
  double (*one)(const char* bytes);
  void (*many)(const char* bytes, size_t stride_bytes, Calibration calibration,
               std::span<float> values);
};

template <typename T, size_t kBytes = sizeof(T)>
constexpr Decoding kDecoding{
    kBytes, [](const char* bytes) { return static_cast<double>(load<T, kBytes>(bytes)); },
    decode<T, kBytes>};

const Decoding& decoding_of(SampleType type) {
  static constexpr std::array kInOrder{
      kDecoding<int8_t>,     kDecoding<uint8_t>,     kDecoding<int16_t>, kDecoding<uint16_t>,
      kDecoding<int32_t, 3>, kDecoding<uint32_t, 3>, kDecoding<int32_t>, kDecoding<uint32_t>,
      kDecoding<int64_t>,    kDecoding<uint64_t>,    kDecoding<float>,   kDecoding<double>};
  return kInOrder[static_cast<size_t>(type)];
}

}  // namespace

size_t bytes_of(SampleType type) { return decoding_of(type).n_bytes; }

double decode_sample(SampleType type, const char* bytes) { return decoding_of(type).one(bytes); }

void decode_samples(SampleType type, const char* bytes, size_t stride_bytes,
                    Calibration calibration, std::span<float> values) {
  decoding_of(type).many(bytes, stride_bytes, calibration, values);
}

void calibrate_rails(Calibration calibration, double stored_min, double stored_max,
                     Channel& channel) {
  channel.rail_low = std::min(calibration(stored_min), calibration(stored_max));
  channel.rail_high = std::max(calibration(stored_min), calibration(stored_max));
}

}  // namespace ambula
