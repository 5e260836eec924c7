#include "ambula/io/formats/brainvision_text.h"

#include <algorithm>
#include <ctime>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/io/limits.h"
#include "ambula/platform/calendar.h"

namespace ambula {

BrainVisionText::BrainVisionText(const std::string& path) {
  if (InputFile(path).size() > kMaxHeaderBytes) {
    fail("{}: it is larger than {} MB, the limit for a header. Check that it is one.", path,
         kMaxHeaderBytes >> 20);
  }
  std::string section;
  LineReader lines(path);
  while (const auto raw = lines.next()) {
    const std::string_view line = trim(*raw);
    const size_t equals = line.find('=');
    if (line.starts_with('[') && line.ends_with(']')) {
      section = lower_case(trim(line.substr(1, line.size() - 2)));
    } else if (!line.starts_with(';') && equals != std::string_view::npos) {
      const std::string value(trim(line.substr(equals + 1)));
      entries_.try_emplace({section, lower_case(trim(line.substr(0, equals)))}, value);
      values_[section].push_back(value);
    }
  }
}

std::string BrainVisionText::text(const std::string& section, const std::string& key) const {
  const auto found = entries_.find({section, key});
  return found == entries_.end() ? "" : found->second;
}

std::optional<double> BrainVisionText::number(const std::string& section,
                                              const std::string& key) const {
  std::string value = text(section, key);
  std::ranges::replace(value, ',', '.');
  return parse_number(value);
}

std::vector<std::string> BrainVisionText::values(const std::string& section) const {
  return values_.contains(section) ? values_.at(section) : std::vector<std::string>{};
}

std::vector<std::string> brainvision_fields(std::string_view value, size_t n_fields) {
  std::vector<std::string> fields = split(value, ',');
  for (std::string& field : fields) {
    for (size_t at = field.find("\\1"); at != std::string::npos; at = field.find("\\1", at))
      field.replace(at, 2, ",");
  }
  fields.resize(std::max(fields.size(), n_fields));
  return fields;
}

std::string brainvision_escaped(std::string_view field) {
  std::string text;
  for (const char c : field)
    text += c == ',' ? "\\1" : std::string(1, c == '\n' || c == '\r' ? ' ' : c);
  return text;
}

std::optional<int64_t> parse_brainvision_date_us(std::string_view date) {
  if (date.size() != 20 || date.find_first_not_of("0123456789") != std::string_view::npos)
    return {};
  const auto part = [&](size_t at, size_t n_digits) {
    return static_cast<int>(*parse_number(date.substr(at, n_digits)));
  };
  std::tm time{.tm_sec = part(12, 2),
               .tm_min = part(10, 2),
               .tm_hour = part(8, 2),
               .tm_mday = part(6, 2),
               .tm_mon = part(4, 2) - 1,
               .tm_year = part(0, 4) - 1900};
  if (time.tm_mday == 0 || time.tm_mday > 31 || time.tm_mon < 0 || time.tm_mon > 11) return {};
  return platform::unix_seconds(time) * 1'000'000 + part(14, 6);
}

std::string format_brainvision_date(int64_t unix_us) {
  const std::tm time = platform::utc_date(unix_us / 1'000'000);
  return fmt::format("{:04}{:02}{:02}{:02}{:02}{:02}{:06}", time.tm_year + 1900, time.tm_mon + 1,
                     time.tm_mday, time.tm_hour, time.tm_min, time.tm_sec, unix_us % 1'000'000);
}

}  // namespace ambula
