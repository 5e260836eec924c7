#include "ambula/report/png.h"

#include <zlib.h>

#include <new>

#include "ambula/platform/crypto.h"

namespace ambula::report {
namespace {

unsigned char* bytes_of(std::string& text) { return reinterpret_cast<unsigned char*>(text.data()); }

std::string big_endian(size_t value) {
  std::string bytes;
  for (const int shift : {24, 16, 8, 0}) bytes += static_cast<char>(value >> shift);
  return bytes;
}

std::string chunk(const char* type, const std::string& data) {
  std::string body = type + data;
  return big_endian(data.size()) + body + big_endian(crc32(0, bytes_of(body), body.size()));
}

}  // namespace

std::string png_data_uri(std::string_view rgba, size_t width) {
  const size_t height = rgba.size() / (4 * width);
  std::string rows;  // Each row begins with a 0, which is PNG's code for no filter.
  for (size_t y = 0; y < height; ++y)
    rows.append(1, '\0').append(rgba.substr(4 * y * width, 4 * width));
  uLongf size = compressBound(rows.size());
  std::string packed(size, '\0');
  if (compress(bytes_of(packed), &size, bytes_of(rows), rows.size()) != Z_OK)
    throw std::bad_alloc();
  packed.resize(size);
  const std::string format{8, 6, 0, 0, 0};  // This means 8 bits, RGBA and no interlacing.
  const std::string png = "\x89PNG\r\n\x1a\n" +
                          chunk("IHDR", big_endian(width) + big_endian(height) + format) +
                          chunk("IDAT", packed) + chunk("IEND", "");
  return "data:image/png;base64," + platform::to_base64(png);
}

}  // namespace ambula::report
