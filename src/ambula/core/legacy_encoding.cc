#include "ambula/core/legacy_encoding.h"

#include <iconv.h>

#include <cstdint>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"

namespace ambula {
namespace {

thread_local LegacyEncoding* current = nullptr;

}  // namespace

LegacyEncoding::LegacyEncoding(std::string name) : name_(std::move(name)), outer_(current) {
  if (!name_.empty()) {
    auto* const converter = iconv_open("UTF-8", name_.c_str());
    if (reinterpret_cast<intptr_t>(converter) == -1)
      fail("{} is not known. Give a code page, such as cp1250, cp1251, gbk or shift-jis.",
           setting("encoding", name_));
    iconv_close(converter);
  }
  current = this;
}

LegacyEncoding::~LegacyEncoding() { current = outer_; }

const char* LegacyEncoding::use() {
  if (current != nullptr && !current->name_.empty()) return current->name_.c_str();
  if (current != nullptr) current->was_guessed_ = true;
  return "CP1252";
}

}  // namespace ambula
