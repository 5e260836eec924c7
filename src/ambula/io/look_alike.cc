#include "ambula/io/look_alike.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "ambula/core/text.h"

namespace ambula {
namespace {

utf8proc_int32_t plain_character(utf8proc_int32_t character, void* /*data*/) {
  const utf8proc_category_t category = utf8proc_category(character);
  if (category == UTF8PROC_CATEGORY_ZS) return ' ';
  if (category == UTF8PROC_CATEGORY_PD || character == U'\u2212') return '-';
  return character == U'\u2018' || character == U'\u2019' ? '\'' : character;
}

// These Cyrillic letters look like Latin ones, at least as capitals.
utf8proc_int32_t latin_twin(utf8proc_int32_t character, void* /*data*/) {
  constexpr std::u32string_view kCyrillic =
      U"\u0430\u0432\u0435\u043A\u043C\u043D\u043E\u0440\u0441\u0442\u0443\u0445\u0456";
  constexpr std::string_view kLatin = "abekmhopctyxi";
  const size_t at = kCyrillic.find(utf8proc_tolower(character));
  return at == std::u32string_view::npos ? character : kLatin[at];
}

std::string normalised(std::string_view text, utf8proc_custom_func replace, int more_options) {
  if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; }))
    return std::string(text);
  utf8proc_uint8_t* bytes = nullptr;
  const utf8proc_ssize_t n_bytes = utf8proc_map_custom(
      reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &bytes,
      static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_STABLE | UTF8PROC_IGNORE |
                                     more_options),
      replace, nullptr);
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner(bytes, std::free);
  return n_bytes < 0 ? std::string(text) : std::string(bytes, bytes + n_bytes);
}

}  // namespace

std::string plain_spelling(std::string_view text) {
  return std::string(trim(normalised(text, plain_character, 0)));
}

std::string label_key(std::string_view text) {
  std::string key =
      lower_case(normalised(plain_spelling(text), latin_twin, UTF8PROC_COMPAT | UTF8PROC_CASEFOLD));
  std::erase(key, ' ');
  return key;
}

}  // namespace ambula
