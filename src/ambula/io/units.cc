#include "ambula/io/units.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "ambula/core/text.h"

namespace ambula {

std::optional<double> microvolts_per_unit(std::string_view unit) {
  // The last seven prefixes all mean micro. They are the micro sign, Greek mu in both cases, the
  // sign encoded as UTF-8 twice, its Shift JIS and DOS bytes read as Windows-1252, and the question
  // mark that a lossy conversion leaves.
  constexpr std::array<std::pair<std::string_view, double>, 16> kPrefixes{{{"", 1e6},
                                                                           {"m", 1e3},
                                                                           {"milli", 1e3},
                                                                           {"n", 1e-3},
                                                                           {"nano", 1e-3},
                                                                           {"u", 1},
                                                                           {"micro", 1},
                                                                           {"mc", 1},
                                                                           {"mu", 1},
                                                                           {"\u00B5", 1},
                                                                           {"\u03BC", 1},
                                                                           {"\u039C", 1},
                                                                           {"\u00C2\u00B5", 1},
                                                                           {"\u0192\u00CA", 1},
                                                                           {"\u00E6", 1},
                                                                           {"?", 1}}};
  std::string text = lower_case(trim(unit));
  std::erase_if(text,
                [](char c) { return c == ' ' || c == '-' || c == '_' || c == '[' || c == ']'; });
  for (const std::string_view volt : {"v", "volt", "volts"}) {
    if (!text.ends_with(volt)) continue;
    for (const auto& [prefix, microvolts] : kPrefixes) {
      if (text.substr(0, text.size() - volt.size()) == prefix) return microvolts;
    }
  }
  return {};
}

bool is_missing_unit(std::string_view unit) {
  constexpr std::array<std::string_view, 7> kWords{"", "?", "-", "n/a", "na", "none", "unknown"};
  return std::ranges::count(kWords, lower_case(trim(unit))) > 0;
}

}  // namespace ambula
