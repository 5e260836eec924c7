// Little-endian fields of binary headers.
#pragma once

#include <cstring>
#include <string>
#include <string_view>

#include "ambula/core/error.h"

namespace ambula {

template <typename T>
T load_field(std::string_view bytes, size_t offset, size_t n_bytes = sizeof(T)) {
  if (offset > bytes.size() || n_bytes > bytes.size() - offset) {
    fail("a field lies beyond its header's end. It is damaged; copy it again from its source.");
  }
  T value{};
  std::memcpy(&value, &bytes[offset], n_bytes);
  return value;
}

template <typename T>
std::string_view bytes_in(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

}  // namespace ambula
