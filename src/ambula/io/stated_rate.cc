#include "ambula/io/stated_rate.h"

#include <algorithm>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/table_cells.h"

namespace ambula {
namespace {

// "1.000" is a thousand in much of Europe, and no EEG is recorded at one hertz.
constexpr double kLeastRateWithThreeDecimalsHz = 10;

// Splits a line into its names and values. A comma between digits belongs to a number.
std::vector<std::string> fields_of(std::string line) {
  const auto is_digit = [&](size_t at) {
    return at < line.size() && line[at] >= '0' && line[at] <= '9';
  };
  for (size_t at = 0; at < line.size(); ++at) {
    const bool is_in_number = line[at] == ',' && at > 0 && is_digit(at - 1) && is_digit(at + 1);
    if (!is_in_number && std::string_view(",;|:=\"").find(line[at]) != std::string_view::npos)
      line[at] = '\t';
  }
  std::vector<std::string> fields = split(line, '\t');
  std::erase(fields, "");
  return fields;
}

}  // namespace

std::optional<double> parse_rate_hz(std::string_view text) {
  const size_t end = text.find_last_of("0123456789.") + 1;
  const std::string_view number = trim(text.substr(0, end));
  const std::string unit = lower_case(trim(text.substr(end)));
  const double value = parse_cell(number).value_or(0);
  if (!(value > 0) || could_group_thousands(number, ',')) return {};
  if (unit == "khz") return 1e3 * value;
  if (could_group_thousands(number, '.') && value < kLeastRateWithThreeDecimalsHz) return {};
  return unit.empty() || unit == "hz" || unit == "sps" ? std::optional(value) : std::nullopt;
}

std::vector<double> rates_stated_in(std::span<const std::string> lines) {
  constexpr size_t kMostRates = 8;
  std::vector<double> rates_hz;
  for (const std::string& line : lines) {
    const std::vector<std::string> fields = fields_of(line);
    for (size_t i = 0; i + 1 < fields.size() && rates_hz.size() < kMostRates; ++i) {
      std::string name = parse_heading(fields[i]).key;
      if (name.ends_with("hz")) name.resize(name.size() - 2);
      if (name.starts_with("eeg")) name.erase(0, 3);
      if (std::ranges::count(kRateNames, name) == 0) continue;
      if (const auto rate_hz = parse_rate_hz(fields[i + 1])) rates_hz.push_back(*rate_hz);
    }
  }
  return distinct(rates_hz);
}

}  // namespace ambula
