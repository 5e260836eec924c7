// What the words in a channel's name or type say of its kind. kind_judge.h weighs them.
#pragma once

#include <optional>
#include <string_view>

#include "ambula/core/signal.h"

namespace ambula {

// From a name or a type, such as "HEOG", "EEG Fp1-Ref" or "Status". Nothing if it gives no hint.
std::optional<ChannelKind> kind_from_words(std::string_view text);

// Whether a name is that of a motion sensor, a counter, a quality, a band power or a trigger. A
// spare input such as "EXG1" or "AUX" may hold an electrode.
bool is_named_as_no_electrode(std::string_view name);

// The type that Ambula writes for a channel that is EEG against its name, as only a user makes one.
inline constexpr std::string_view kGivenEegType = "eeg as given";

// For a file's field of types.
std::string_view type_to_write(const Channel& channel);

}  // namespace ambula
