#include "ambula/core/legacy_encoding.h"

#include <algorithm>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/platform/encoding.h"

namespace ambula {
namespace {

thread_local LegacyEncoding* current = nullptr;

}  // namespace

LegacyEncoding::LegacyEncoding(std::string name) : name_(std::move(name)), outer_(current) {
  if (!name_.empty() && !platform::is_known_encoding(name_))
    fail("{} is not known. Give a code page, such as cp1250, cp1251, gbk or shift-jis.",
         setting("encoding", name_));
  current = this;
}

LegacyEncoding::~LegacyEncoding() { current = outer_; }

bool LegacyEncoding::was_guessed(std::string_view text) const {
  return std::ranges::any_of(text, [](unsigned char byte) { return byte >= 0x80; }) &&
         guessed_.find(text) != std::string::npos;
}

const char* LegacyEncoding::current_name() {
  return current != nullptr && !current->name_.empty() ? current->name_.c_str() : "CP1252";
}

void LegacyEncoding::note(std::string_view text) {
  constexpr size_t kMostBytes = size_t{1} << 16;
  if (current != nullptr && current->name_.empty() && current->guessed_.size() < kMostBytes)
    current->guessed_.append(text.substr(0, kMostBytes)) += '\n';
}

}  // namespace ambula
