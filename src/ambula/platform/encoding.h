// Converts text to UTF-8. Encodings have iconv's names, such as "UTF-16LE" or "cp1250".
#pragma once

#include <string>
#include <string_view>

namespace ambula::platform {

struct Conversion {
  std::string text;
  size_t n_bytes_used = 0;  // This excludes an incomplete character at the end.
};

bool is_known_encoding(const std::string& name);
// Surrogates, values beyond Unicode and an incomplete end all make it false.
bool is_utf8(std::string_view bytes);
// Each code unit of `unit_bytes` that is not valid becomes '?'.
Conversion convert_to_utf8(std::string_view bytes, const char* encoding, size_t unit_bytes);

}  // namespace ambula::platform
