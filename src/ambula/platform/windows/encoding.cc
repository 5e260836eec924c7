#include "ambula/platform/encoding.h"

#include <cctype>
#include <cstdint>
#include <map>

#include "ambula/platform/windows/api.h"

namespace ambula::platform {
namespace {

// Returns the number of Windows' code page, or 0.
UINT code_page_named(std::string_view name) {
  std::string plain;
  for (const unsigned char c : name) {
    if (std::isalnum(c) != 0) plain += static_cast<char>(std::tolower(c));
  }
  static const std::map<std::string, UINT> kNamed{
      {"gbk", 936},      {"gb2312", 936},     {"gb18030", 54936}, {"big5", 950},
      {"shiftjis", 932}, {"sjis", 932},       {"eucjp", 20932},   {"euckr", 949},
      {"koi8r", 20866},  {"koi8u", 21866},    {"latin1", 28591},  {"latin2", 28592},
      {"utf8", CP_UTF8}, {"macintosh", 10000}};
  if (kNamed.contains(plain)) return kNamed.at(plain);
  static const std::map<std::string, UINT> kNumbered{{"cp", 0}, {"windows", 0}, {"iso8859", 28590}};
  for (const auto& [prefix, first] : kNumbered) {
    if (plain.starts_with(prefix) && plain.size() > prefix.size() && plain.size() < 12 &&
        plain.find_first_not_of("0123456789", prefix.size()) == std::string::npos)
      return first + std::stoul(plain.substr(prefix.size()));
  }
  return 0;
}

Conversion from_unicode(std::string_view bytes, size_t unit_bytes, bool is_big_endian) {
  const size_t n_units = bytes.size() / unit_bytes;
  const auto unit = [&](size_t index) {
    uint32_t value = 0;
    for (size_t i = 0; i < unit_bytes; ++i) {
      const size_t at = index * unit_bytes + (is_big_endian ? i : unit_bytes - 1 - i);
      value = value << 8 | static_cast<uint8_t>(bytes[at]);
    }
    return value;
  };
  std::wstring text;
  size_t next = 0;
  for (; next < n_units; ++next) {
    const uint32_t value = unit(next);
    const bool begins_pair = unit_bytes == 2 && IS_HIGH_SURROGATE(value);
    if (begins_pair && next + 1 == n_units) break;
    if (begins_pair && IS_LOW_SURROGATE(unit(next + 1))) {
      text += {static_cast<wchar_t>(value), static_cast<wchar_t>(unit(++next))};
    } else if (IS_HIGH_SURROGATE(value) || IS_LOW_SURROGATE(value) || value > 0x10FFFF) {
      text += L'?';
    } else if (value > 0xFFFF) {
      text += {static_cast<wchar_t>(HIGH_SURROGATE_START + ((value - 0x10000) >> 10)),
               static_cast<wchar_t>(LOW_SURROGATE_START + (value & 0x3FF))};
    } else {
      text += static_cast<wchar_t>(value);
    }
  }
  return {to_narrow(text), next * unit_bytes};
}

}  // namespace

bool is_known_encoding(const std::string& name) {
  const UINT page = code_page_named(name);
  return page > CP_THREAD_ACP && IsValidCodePage(page) != 0;
}

bool is_utf8(std::string_view bytes) {
  return bytes.empty() || MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, bytes.data(),
                                              bytes.size(), nullptr, 0) > 0;
}

Conversion convert_to_utf8(std::string_view bytes, const char* encoding, size_t unit_bytes) {
  if (unit_bytes > 1)
    return from_unicode(bytes, unit_bytes, std::string_view(encoding).ends_with("BE"));
  std::wstring text = to_wide(bytes, code_page_named(encoding));
  // Windows gives a control character for each byte that a code page leaves undefined.
  for (wchar_t& c : text) c = (c >= 0x80 && c < 0xA0) || c == 0xFFFD ? L'?' : c;
  return {to_narrow(text), bytes.size()};
}

}  // namespace ambula::platform
