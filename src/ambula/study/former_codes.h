// Keeps a name that was typed as a code out of what leaves the lab.
#pragma once

#include <string>
#include <vector>

#include "ambula/core/json.h"

namespace ambula {

// Whether a code has several letters and no digit.
bool is_surely_a_name(const std::string& code);

// The codes that were corrected and could be names: those that were said to be, that have no digit,
// or that have three letters in a row.
class FormerCodes {
 public:
  explicit FormerCodes(const std::string& study);

  // Replaces each of them that stands as a word, in either case, by "[withheld]".
  std::string withhold(const std::string& text) const;
  // Does so in those fields of an entry of the log that can hold a code.
  Json withhold_in(Json change) const;

 private:
  std::vector<std::string> codes_;  // They are in lower case.
};

}  // namespace ambula
