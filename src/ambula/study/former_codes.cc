#include "ambula/study/former_codes.h"

#include <algorithm>
#include <cctype>

#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/io/study.h"

namespace ambula {
namespace {

constexpr size_t kLettersOfAName = 3;

bool is_part_of_a_word(unsigned char c) { return c >= 0x80 || std::isalnum(c) != 0; }

bool could_be_a_name(const std::string& code) {
  size_t n_letters = 0;
  for (const unsigned char c : code) {
    n_letters = std::isalpha(c) != 0 ? n_letters + 1 : 0;
    if (n_letters == kLettersOfAName) return true;
  }
  return is_surely_a_name(code);
}

}  // namespace

bool is_surely_a_name(const std::string& code) {
  return code.size() > 1 && code.find_first_of("0123456789") == std::string::npos;
}

FormerCodes::FormerCodes(const std::string& study) {
  for (const Json& change : read_changes_as_written(study)) {
    const std::string code = text_in(change, "subject");
    if (change["what"] == "refile" && text_in(change, "session").empty() &&
        (change.contains("is_name") || could_be_a_name(code)))
      codes_.push_back(lower_case(code));
  }
  for (const std::string& subject : list_subjects(study)) std::erase(codes_, lower_case(subject));
}

std::string FormerCodes::withhold(const std::string& text) const {
  std::string kept;
  for (auto begin = text.begin(); begin != text.end();) {
    const auto end = std::max(std::find_if_not(begin, text.end(), is_part_of_a_word), begin + 1);
    const std::string word(begin, end);
    kept += std::ranges::count(codes_, lower_case(word)) > 0 ? "[withheld]" : word;
    begin = end;
  }
  return kept;
}

Json FormerCodes::withhold_in(Json change) const {
  for (const auto& [key, value] : change.items()) {
    if (key == "what" || key == "by" || key == "plan") continue;
    if (value.is_string()) value = withhold(value);
    if (value.is_structured()) value = withhold_in(value);
  }
  return change;
}

}  // namespace ambula
