#pragma once

#include <optional>
#include <string_view>

#include "ambula/core/signal.h"

namespace ambula {

// From a name or a type, such as "HEOG", "EEG Fp1-Ref" or "Status". Nothing if it gives no hint.
std::optional<ChannelKind> kind_from_words(std::string_view text);

}  // namespace ambula
