// Text as people save it. Every file that a user may have typed or exported is read through here.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "ambula/core/files.h"

namespace ambula {

// Valid UTF-8 stays as it is. Anything else is taken for Windows-1252, which includes Latin-1.
std::string to_utf8(std::string_view bytes);

// A file's bytes, or its first bytes, as UTF-8 with LF line ends and no byte-order mark. It may
// be UTF-8, UTF-16 or UTF-32 of either byte order, or Windows-1252, with LF, CRLF or CR.
std::string decode_text(std::string_view bytes);

// Streams the lines of a file, decoded in the same way.
class LineReader {
 public:
  static constexpr size_t kMaxLineBytes = size_t{1} << 28;

  explicit LineReader(const std::string& path);

  // Without its line end; valid until the next call. Nothing at the end of the file.
  std::optional<std::string_view> next();
  // Of the line just read, from 1.
  size_t line_number() const { return line_number_; }
  // False if the file ended inside the line just read, as when its writer was cut off.
  bool was_terminated() const { return was_terminated_; }

 private:
  bool refill();

  InputFile file_;
  uint64_t offset_ = 0;
  std::string head_;    // The first bytes, which tell the encoding.
  std::string buffer_;  // Narrowed to bytes, but line ends and code page as in the file.
  std::string line_;
  size_t position_ = 0;
  size_t line_number_ = 0;
  bool was_terminated_ = false;
  bool follows_cr_ = false;
};

}  // namespace ambula
