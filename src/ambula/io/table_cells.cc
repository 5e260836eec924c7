#include "ambula/io/table_cells.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <utility>

#include "ambula/core/text.h"
#include "ambula/io/units.h"

namespace ambula {
namespace {

constexpr size_t kNone = std::string_view::npos;
constexpr size_t kMaxNumberBytes = 64;
// This bounds each of the hours, minutes and seconds of a clock time.
constexpr double kMaxClockField = 1e6;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Trims blanks, and also the no-break spaces that come with pasted text.
std::string_view trim_cell(std::string_view cell) {
  if (!cell.empty() && cell.front() > ' ' && cell.front() <= '~' && is_digit(cell.back()))
    return cell;
  constexpr std::string_view kNoBreak = "\u00A0";
  cell = trim(cell);
  while (cell.starts_with(kNoBreak)) cell = trim(cell.substr(kNoBreak.size()));
  while (cell.ends_with(kNoBreak)) cell = trim(cell.substr(0, cell.size() - kNoBreak.size()));
  return cell;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (size_t at = text.find(from); at != kNone; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
}

// Removes the thousands separator `mark`. Returns false, and changes nothing, unless each one
// stands between a digit and a group of three digits.
bool ungroup(std::string& text, char mark) {
  for (size_t at = text.find(mark); at != kNone; at = text.find(mark, at + 1)) {
    const size_t end = std::min(text.find_first_not_of("0123456789", at + 1), text.size());
    if (at == 0 || !is_digit(text[at - 1]) || end != at + 4) return false;
  }
  std::erase(text, mark);
  return true;
}

}  // namespace

bool split_cells(std::string& line, char delimiter, std::vector<std::string_view>& cells) {
  const auto is_delimiter = [&](char c) {
    return c == delimiter || (delimiter == ' ' && c == '\t');
  };
  cells.clear();
  bool is_quoted = false;
  for (size_t at = 0; at <= line.size(); ++at) {
    while (at < line.size() && line[at] == ' ') ++at;
    const size_t start = at;
    size_t end = at;
    is_quoted = at < line.size() && line[at] == '"';
    if (is_quoted) ++at;
    for (; at < line.size() && (is_quoted || !is_delimiter(line[at])); ++at) {
      if (is_quoted && line[at] == '"') {
        is_quoted = at + 1 < line.size() && line[at + 1] == '"';
        if (!is_quoted) continue;
        ++at;
      }
      line[end++] = line[at];
    }
    if (delimiter != ' ' || at > start) cells.push_back(trim_cell({&line[start], end - start}));
    if (is_quoted) return false;
  }
  return true;
}

bool is_missing_value(std::string_view cell) {
  constexpr std::array<std::string_view, 14> kWords{"",     "n/a",  "na",  "nan",  "-nan",
                                                    "null", "none", "inf", "-inf", "+inf",
                                                    "#n/a", "<na>", "-",   "n.a."};
  return cell.size() <= 4 && std::ranges::count(kWords, lower_case(cell)) > 0;
}

std::string_view without_formula_guard(std::string_view cell) {
  const size_t start = cell.find_first_not_of('\'');
  const bool is_guarded = start != 0 && start != kNone && cell.find_first_of("=+-@\"") == start;
  return is_guarded ? cell.substr(1) : cell;
}

std::optional<double> parse_cell(std::string_view cell) {
  if (const auto plain = parse_number(cell)) return plain;
  if (cell.size() > kMaxNumberBytes) return {};
  std::string text(cell);
  replace_all(text, "\u2212", "-");
  for (const std::string_view group : {"\u00A0", "\u202F", "\u2019", "'"})
    replace_all(text, group, " ");
  if (!ungroup(text, ' ')) return {};
  if (const size_t last = text.find_last_of(".,"); last != kNone) {
    const char mark = text[last];
    const char other = mark == '.' ? ',' : '.';
    if (!ungroup(text, text.find(mark) == last ? other : mark)) return {};
    std::ranges::replace(text, ',', '.');
  }
  return parse_number(text);
}

bool could_group_thousands(std::string_view cell, char mark) {
  if (cell.size() < 5 || cell[cell.size() - 4] != mark) return false;
  const std::string_view whole = cell.substr(0, cell.size() - 4).substr(cell[0] == '-' ? 1 : 0);
  return !whole.empty() && whole.size() <= 3 && whole[0] != '0' &&
         std::ranges::all_of(whole, is_digit) &&
         std::ranges::all_of(cell.substr(cell.size() - 3), is_digit);
}

std::optional<double> parse_clock_time(std::string_view cell) {
  using namespace std::chrono;
  double day_s = 0;
  if (cell.size() > 11 && (cell[4] == '-' || cell[4] == '/') && cell[7] == cell[4]) {
    const auto field = [&](size_t at, size_t n) {
      return static_cast<int>(std::clamp(parse_number(cell.substr(at, n)).value_or(0), 0., 9999.));
    };
    const year_month_day date = year(field(0, 4)) / field(5, 2) / field(8, 2);
    if (!date.ok()) return {};
    day_s = static_cast<double>(sys_seconds(sys_days(date)).time_since_epoch().count());
    cell.remove_prefix(11);
    cell = cell.substr(0, cell.find_first_of("Z+-"));
  } else if (const size_t blank = cell.find(' ');
             blank < cell.find(':') && cell.find(':') != kNone) {
    // The order of day and month in any other date is in doubt, so only its time of day is read.
    const std::string_view date = cell.substr(0, blank);
    if (date.empty() || !is_digit(date.front()) || !is_digit(date.back()) ||
        std::ranges::count_if(date, [](char c) { return c == '/' || c == '.' || c == '-'; }) != 2)
      return {};
    cell.remove_prefix(blank + 1);
  }
  if (cell.ends_with(" AM") || cell.ends_with(" PM")) {
    constexpr double kHalfDayS = 43200;
    day_s += (cell.ends_with("PM") ? kHalfDayS : 0) - (cell.starts_with("12:") ? kHalfDayS : 0);
    cell.remove_suffix(3);
  }
  const std::vector<std::string> parts = split(cell, ':');
  if (parts.size() < 2 || parts.size() > 3) return {};
  double time_s = 0;
  for (const std::string& part : parts) {
    const auto value = parse_cell(part);
    if (!value || *value < 0 || *value > kMaxClockField) return {};
    time_s = time_s * 60 + *value;
  }
  return day_s + time_s;
}

Heading parse_heading(std::string_view cell) {
  Heading heading{std::string(cell), "", ""};
  const bool is_bracketed = cell.ends_with(')') || cell.ends_with(']');
  const size_t at = cell.find_last_of(is_bracketed ? "([" : "_ /");
  if (at != kNone) {
    const std::string_view unit = trim(cell.substr(at + 1, cell.size() - at - 1 - is_bracketed));
    // Other brackets are part of the name, as in "EEG 1 (C3)", and so is the V of "EOG V".
    const bool is_voltage = microvolts_per_unit(unit) && (is_bracketed || unit.size() > 1);
    const bool is_other = is_bracketed && (unit == "g" || unit == "%" || unit == "samples");
    if (is_voltage || is_other || seconds_per_unit(unit))
      heading = {std::string(trim(cell.substr(0, at))), std::string(unit), ""};
  }
  heading.key = lower_case(heading.name);
  std::erase_if(heading.key, [](char c) { return !is_digit(c) && (c < 'a' || c > 'z'); });
  return heading;
}

std::optional<double> seconds_per_unit(std::string_view unit) {
  constexpr std::array<std::pair<std::string_view, double>, 14> kUnits{{{"s", 1},
                                                                        {"sec", 1},
                                                                        {"secs", 1},
                                                                        {"second", 1},
                                                                        {"seconds", 1},
                                                                        {"ms", 1e-3},
                                                                        {"msec", 1e-3},
                                                                        {"millis", 1e-3},
                                                                        {"milliseconds", 1e-3},
                                                                        {"us", 1e-6},
                                                                        {"\u00B5s", 1e-6},
                                                                        {"microseconds", 1e-6},
                                                                        {"ns", 1e-9},
                                                                        {"min", 60}}};
  const std::string lower = lower_case(unit);
  for (const auto& [name, seconds] : kUnits) {
    if (lower == name) return seconds;
  }
  return {};
}

}  // namespace ambula
