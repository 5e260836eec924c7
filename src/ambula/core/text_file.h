// Reads text in any common encoding. Every file that a user may have typed or exported is read
// through here.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "ambula/core/files.h"

namespace ambula {

// Valid UTF-8 stays as it is. Anything else is taken for Windows-1252, which includes Latin-1.
std::string to_utf8(std::string_view bytes);

// Converts a file's bytes, or its first bytes, to UTF-8 with LF line ends and no byte-order mark.
// The input may be UTF-8, UTF-16 or UTF-32 of either byte order, or Windows-1252, with LF, CRLF or
// CR.
std::string decode_text(std::string_view bytes);

// Streams the lines of a file, decoded as by decode_text(). Throws an InputError if the file cannot
// be read, or has a line longer than kMaxLineBytes.
class LineReader {
 public:
  static constexpr size_t kMaxLineBytes = size_t{1} << 28;

  explicit LineReader(const std::string& path);

  // Returns the next line without its line end, or nothing at the end of the file. The view is
  // valid until the next call.
  std::optional<std::string_view> next();
  // Returns the number of the line just read, counted from 1.
  size_t line_number() const { return line_number_; }
  // Returns false if the file ended inside the line just read, as when its writer was cut off.
  bool was_terminated() const { return was_terminated_; }

 private:
  bool refill();

  InputFile file_;
  uint64_t offset_ = 0;
  std::string head_;  // The file's first bytes identify its encoding.
  // UTF-16 and UTF-32 are already UTF-8 here. Other text, and all line ends, are as in the file.
  std::string buffer_;
  std::string line_;
  size_t position_ = 0;
  size_t line_number_ = 0;
  bool was_terminated_ = false;
  bool follows_cr_ = false;
};

}  // namespace ambula
