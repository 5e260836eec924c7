// Little-endian samples as files store them.
#pragma once

#include <cstddef>
#include <span>

#include "ambula/core/signal.h"

namespace ambula {

enum class SampleType {
  kInt8,
  kUint8,
  kInt16,
  kUint16,
  kInt24,
  kUint24,
  kInt32,
  kUint32,
  kInt64,
  kUint64,
  kFloat32,
  kFloat64
};

size_t bytes_of(SampleType type);

// Converts a stored value to its physical one, as stored * gain + offset. The arithmetic is in
// double precision, because floats that were rescaled to +-3.4e38 survive only this form.
struct Calibration {
  double gain = 1;
  double offset = 0;

  float operator()(double stored) const { return static_cast<float>(stored * gain + offset); }
};

// Sets the channel's rails to the physical values of the two stored limits.
void calibrate_rails(Calibration calibration, double stored_min, double stored_max,
                     Channel& channel);

// Decodes one value as a double, without calibration.
double decode_sample(SampleType type, const char* bytes);

// Fills `values` from samples that lie `stride_bytes` apart.
void decode_samples(SampleType type, const char* bytes, size_t stride_bytes,
                    Calibration calibration, std::span<float> values);

}  // namespace ambula
