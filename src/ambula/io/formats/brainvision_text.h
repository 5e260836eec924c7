// The text of BrainVision's header and marker files.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ambula {

class BrainVisionText {
 public:
  // Reads the whole file. Throws an InputError if it cannot be read or exceeds kMaxHeaderBytes.
  explicit BrainVisionText(const std::string& path);

  // Pass sections and keys in lower case. For a missing key, text() returns "" and number()
  // nothing.
  std::string text(const std::string& section, const std::string& key) const;
  std::optional<double> number(const std::string& section, const std::string& key) const;
  // Returns a section's values, in the order written.
  std::vector<std::string> values(const std::string& section) const;

 private:
  std::map<std::pair<std::string, std::string>, std::string> entries_;
  std::map<std::string, std::vector<std::string>> values_;
};

// Splits a value at its commas, and pads the result with empty fields to at least `n_fields`. The
// format writes a comma inside a field as \1, which this decodes and brainvision_escaped() encodes.
std::vector<std::string> brainvision_fields(std::string_view value, size_t n_fields);
std::string brainvision_escaped(std::string_view field);

// These convert between Unix time in microseconds and the format's dates, which are YYYYMMDDhhmmss
// and six digits of microseconds. Parsing returns nothing for an invalid date.
std::optional<int64_t> parse_brainvision_date_us(std::string_view date);
std::string format_brainvision_date(int64_t unix_us);

}  // namespace ambula
