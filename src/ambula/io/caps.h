// Common caps, with their electrodes in the order in which the amplifier sends them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ambula {

struct Cap {
  std::string_view name;  // A montage can be given by this name.
  std::string_view title;
  std::string_view electrodes;  // There is a space between each two.
};

std::span<const Cap> caps();
// Returns the electrodes of the cap with this name, in any letter case, if there is one.
std::optional<std::vector<std::string>> find_cap(std::string_view name);

}  // namespace ambula
