#pragma once

#include <string>
#include <string_view>

namespace ambula {

// While this lives, the functions of text_file.h on this thread read text that is not Unicode in
// the given encoding, in place of Windows-1252.
class LegacyEncoding {
 public:
  // `name` is one of iconv's, such as "cp1251" or "shift-jis", or is empty for Windows-1252. Throws
  // an InputError if it is unknown.
  explicit LegacyEncoding(std::string name);
  ~LegacyEncoding();
  LegacyEncoding(const LegacyEncoding&) = delete;
  LegacyEncoding& operator=(const LegacyEncoding&) = delete;

  // Returns whether `text` is not ASCII, and is among the first that was read as Windows-1252
  // because no encoding was given.
  bool was_guessed(std::string_view text) const;

  // Returns the name of the encoding in force on this thread.
  static const char* current_name();
  // Remembers `text`, which was just converted from that encoding.
  static void note(std::string_view text);

 private:
  std::string name_;
  std::string guessed_;
  LegacyEncoding* outer_;
};

}  // namespace ambula
