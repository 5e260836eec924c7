#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "ambula/source/nic.h"

namespace ambula {

// NIC's stream describes nothing, and a wrong layout scrambles it without any error. From the
// stream's first bytes, this returns a warning that names the layout which they have, if that is
// clearly not the given one.
std::optional<std::string> find_wrong_nic_layout(std::string_view bytes, size_t n_channels,
                                                 const NicLayout& given);

}  // namespace ambula
