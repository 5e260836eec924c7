// Little-endian fields of binary headers.
#pragma once

#include <cstring>
#include <string>
#include <string_view>

#include "ambula/core/error.h"

namespace ambula {

// Returns the `n_bytes` bytes at `offset` as a T, padded with zeros. `n_bytes` must not exceed
// sizeof(T). Throws an InputError if the field lies beyond the end of `bytes`.
template <typename T>
T load_field(std::string_view bytes, size_t offset, size_t n_bytes = sizeof(T)) {
  if (offset > bytes.size() || n_bytes > bytes.size() - offset) {
    fail("a field lies beyond its header's end. It is damaged; copy it again from its source.");
  }
  T value{};
  std::memcpy(&value, &bytes[offset], n_bytes);
  return value;
}

// Returns a view of the bytes of `value`, which is valid as long as `value` is.
template <typename T>
std::string_view bytes_in(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

}  // namespace ambula
