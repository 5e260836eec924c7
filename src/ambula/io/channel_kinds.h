// Guesses a channel's kind from the words in its name or type. KindJudge (kind_judge.h) combines
// these guesses with other evidence.
#pragma once

#include <optional>
#include <string_view>

#include "ambula/core/signal.h"

namespace ambula {

// Returns the kind that a name or type suggests, such as "HEOG", "EEG Fp1-Ref" or "Status". Returns
// nothing if the text gives no hint.
std::optional<ChannelKind> kind_from_words(std::string_view text);

// Returns whether a name is that of a motion sensor, a counter, a quality index, a band power or a
// trigger. It is false for a spare input such as "EXG1" or "AUX", which may hold an electrode.
bool is_named_as_no_electrode(std::string_view name);

// Ambula writes this type for a channel that the user declared to be EEG although its name suggests
// otherwise, so that it is still EEG when the file is read back.
inline constexpr std::string_view kGivenEegType = "eeg as given";

// Returns the text to write in a file's channel-type field: the kind's name, or kGivenEegType.
std::string_view type_to_write(const Channel& channel);

}  // namespace ambula
