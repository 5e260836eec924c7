// Puts the names of columns, scores and measures into words, for a page.
#pragma once

#include <string>
#include <string_view>

namespace ambula::report {

// "control.false_starts_per_min" gives "False starts a minute". A name that has no wording of its
// own loses its underscores, and gets its unit in brackets.
std::string in_words(std::string_view name);
// Works as above, without the capital letter.
std::string in_words_within_sentence(std::string_view name);

}  // namespace ambula::report
