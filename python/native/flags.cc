#include "flags.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/text.h"

namespace ambula::python {
namespace {

// Python reserves "class" and "from".
std::string keyword_of(std::string_view setting) {
  return std::string(setting == "class" ? "classes" : setting == "from" ? "from_model" : setting);
}

std::string keyword_of(const cli::Flag& flag) {
  std::string name = split(flag.names, ',').back().substr(2);
  std::ranges::replace(name, '-', '_');
  return keyword_of(name);
}

template <typename T>
void assign(const std::string& keyword, const std::vector<std::string>& values, T& target) {
  const std::string text = join(values, ",");
  if constexpr (std::is_same_v<T, std::vector<std::string>>) {
    target = values;
  } else if constexpr (std::is_same_v<T, std::string>) {
    target = text;
  } else if constexpr (std::is_same_v<T, bool>) {
    target = choose(keyword, text, std::to_array<std::string_view>({"false", "true"})) == 1;
  } else {
    const double number = parse_number(text).value_or(NAN);
    if (std::isnan(number)) fail("{} is '{}'. Give a number.", keyword, text);
    if constexpr (std::is_integral_v<T>) {
      if (number < 0 || number > 1e15 || std::floor(number) != number)
        fail("{} is {}. Give a whole number, 0 or more.", keyword, text);
    }
    target = static_cast<T>(number);
  }
}

}  // namespace

std::string keyword_wording(std::string_view name, std::string_view value) {
  if (value.starts_with('"')) value = value.substr(1, value.size() - 2);  // A shell's quotes.
  const std::string keyword = keyword_of(name);
  return value.empty() ? fmt::format("`{}`", keyword) : fmt::format("{}=\"{}\"", keyword, value);
}

void set_flags(std::span<const cli::Flag> flags, const Keywords& keywords) {
  std::vector<std::string> known;
  for (const cli::Flag& flag : flags) {
    if (!flag.names.starts_with('-')) continue;
    const auto given = keywords.find(known.emplace_back(keyword_of(flag)));
    if (given != keywords.end())
      std::visit([&](auto* target) { assign(given->first, given->second, *target); }, flag.target);
  }
  for (const auto& [keyword, values] : keywords) {
    if (std::ranges::count(known, keyword) == 0)
      fail("There is no option '{}'. Choose from: {}.", keyword, join(known));
  }
}

}  // namespace ambula::python
