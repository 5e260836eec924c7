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
  explicit BrainVisionText(const std::string& path);

  // Sections and keys are given in lower case. Empty if there is none.
  std::string text(const std::string& section, const std::string& key) const;
  std::optional<double> number(const std::string& section, const std::string& key) const;
  // A section's values, in the order written.
  std::vector<std::string> values(const std::string& section) const;

 private:
  std::map<std::pair<std::string, std::string>, std::string> entries_;
  std::map<std::string, std::vector<std::string>> values_;
};

// At least `n_fields` fields. A comma inside one is written as \1.
std::vector<std::string> brainvision_fields(std::string_view value, size_t n_fields);
std::string brainvision_escaped(std::string_view field);

// Dates are YYYYMMDDhhmmss and six digits of microseconds.
std::optional<int64_t> parse_brainvision_date_us(std::string_view date);
std::string format_brainvision_date(int64_t unix_us);

}  // namespace ambula
