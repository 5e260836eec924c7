#include "ambula/io/name_forms.h"

#include <algorithm>
#include <string>
#include <vector>

#include "ambula/core/text.h"

namespace ambula {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr int kHighestElectrodeNumber = 10;

// These are the row prefixes of the 10-05 system, with those of the ears and the mastoids.
constexpr std::string_view kRows =
    " n nfp fp afp af aff f ffc fft fc ft fcc ftt c t ccp ttp cp tp cpp tpp p ppo po poo o oi i cb "
    "a m ";
// These words go with an input's number. They are the banks of BioSemi and EGI, the lines of
// equidistant caps, and words for "channel".
constexpr std::string_view kNumberedWords =
    " a b c d e f g h l r z ll la lb lc ld le rr ra rb rc rd re ch chn chan channel kanal canal el "
    "elec electrode eeg eegch eegchannel col column unnamed raw ";
// An electrode's name is still recognised with these words beside it.
constexpr std::string_view kQualifiers =
    " ref le ar av avg car lm lap csd filtered left right ear mastoid forehead uv mv nv v ";

bool is_among(std::string_view words, std::string_view word) {
  return !word.empty() && words.find(" " + std::string(word) + " ") != std::string_view::npos;
}

// Matches one electrode's name, or several with nothing between them, as in "c3a2".
bool is_electrodes(std::string_view word) {
  while (!word.empty()) {
    const size_t place = word.find_first_of("z0123456789");
    if (place == std::string_view::npos || !is_among(kRows, word.substr(0, place))) return false;
    word.remove_prefix(place);
    const size_t n_digits = std::min(word.find_first_not_of(kDigits), word.size());
    const double number = parse_number(word.substr(0, n_digits)).value_or(1);
    if (number < 1 || number > kHighestElectrodeNumber) return false;
    word.remove_prefix(std::max<size_t>(n_digits, 1));
    if (word.starts_with('h')) word.remove_prefix(1);
  }
  return true;
}

// Matches words such as "12", "e12", "3lb" and "channel".
bool is_numbered(std::string_view word) {
  const size_t first = word.find_first_not_of(kDigits);
  if (first == std::string_view::npos) return true;
  const std::string_view letters = word.substr(first, word.find_last_not_of(kDigits) + 1 - first);
  // A letter without a number is more often an axis than an input.
  return is_among(kNumberedWords, letters) && (letters.size() < word.size() || word.size() > 1);
}

}  // namespace

NameForm form_of_name(std::string_view name) {
  std::string text = lower_case(name);
  // Non-ASCII bytes are not separators, or a name in another script would look empty.
  const auto is_separator = [](unsigned char c) {
    return c < 0x80 && (c < 'a' || c > 'z') && (c < '0' || c > '9');
  };
  std::ranges::replace_if(text, is_separator, ' ');
  // OpenBCI's "EXG Channel 0" is EEG, and BioSemi's "EXG1" is not.
  if (text.starts_with("exg channel")) text.erase(0, text.find(' '));
  bool has_electrode = false;
  bool has_number = false;
  bool has_qualifier = false;
  for (const std::string& word : split(text, ' ')) {
    if (word.empty()) continue;
    if (is_electrodes(word)) {
      has_electrode = true;
    } else if (is_numbered(word)) {
      has_number = true;
    } else if (is_among(kQualifiers, word)) {
      has_qualifier = true;
    } else {
      return NameForm::kOther;
    }
  }
  if (has_electrode) return NameForm::kElectrode;
  return has_number || !has_qualifier ? NameForm::kNumbered : NameForm::kOther;
}

}  // namespace ambula
