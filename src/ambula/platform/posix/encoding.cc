#include "ambula/platform/encoding.h"

#include <iconv.h>

#include <cerrno>
#include <cstdint>
#include <stdexcept>

namespace ambula::platform {
namespace {

bool is_open(iconv_t converter) { return reinterpret_cast<intptr_t>(converter) != -1; }

// Returns whether all of `bytes` was valid.
bool convert(std::string_view bytes, const char* from, size_t unit_bytes, const char* to,
             Conversion& result) {
  auto* const converter = iconv_open(to, from);
  if (!is_open(converter)) throw std::runtime_error(std::string("iconv lacks ") + from);
  result.text.resize(bytes.size() * 4);
  char* in = const_cast<char*>(bytes.data());
  char* out = result.text.data();
  size_t n_in = bytes.size();
  size_t n_out = result.text.size();
  bool was_valid = true;
  while (n_in > 0 && iconv(converter, &in, &n_in, &out, &n_out) == static_cast<size_t>(-1) &&
         errno == EILSEQ) {
    was_valid = false;
    if (n_out == 0 || n_in < unit_bytes) break;
    *out++ = '?';
    --n_out;
    in += unit_bytes;
    n_in -= unit_bytes;
  }
  iconv_close(converter);
  result.text.resize(out - result.text.data());
  result.n_bytes_used = bytes.size() - n_in;
  return was_valid && n_in == 0;
}

}  // namespace

bool is_known_encoding(const std::string& name) {
  auto* const converter = iconv_open("UTF-8", name.c_str());
  if (is_open(converter)) iconv_close(converter);
  return is_open(converter);
}

// iconv rejects surrogates and values beyond Unicode only when it converts to UTF-16.
bool is_utf8(std::string_view bytes) {
  Conversion ignored;
  return convert(bytes, "UTF-8", 1, "UTF-16LE", ignored);
}

Conversion convert_to_utf8(std::string_view bytes, const char* encoding, size_t unit_bytes) {
  Conversion result;
  convert(bytes, encoding, unit_bytes, "UTF-8", result);
  return result;
}

}  // namespace ambula::platform
