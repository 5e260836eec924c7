// Makes texts that look the same compare as the same. Pasted text brings no-break spaces and
// invisible characters, and some systems store an accent apart from its letter.
#pragma once

#include <string>
#include <string_view>

namespace ambula {

// Returns the usual spelling of what `text` shows: accents are composed (Unicode's NFC), every
// space, dash and apostrophe is ASCII's, and invisible characters and outer spaces are gone. Text
// that is not UTF-8 is only trimmed.
std::string plain_spelling(std::string_view text);

// Returns what labels are compared by. It is the plain spelling without spaces, in which case and
// variant forms, such as full-width digits or the Cyrillic twins of Latin letters, make no
// difference.
std::string label_key(std::string_view text);

}  // namespace ambula
