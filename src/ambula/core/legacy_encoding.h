#pragma once

#include <string>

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

  // Returns whether any text was read as Windows-1252 because no encoding was given.
  bool was_guessed() const { return was_guessed_; }

  // Returns the name of the encoding in force on this thread, and notes that it was used.
  static const char* use();

 private:
  std::string name_;
  bool was_guessed_ = false;
  LegacyEncoding* outer_;
};

}  // namespace ambula
