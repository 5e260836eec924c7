// The rules are those of Microsoft's "Naming Files, Paths, and Namespaces".
#include <algorithm>
#include <array>
#include <cctype>

#include "ambula/platform/file.h"

namespace ambula::platform {
namespace {

// Such a name means a device whatever its extension, so what is written to it is lost.
bool names_device(std::string_view name) {
  std::string stem(name.substr(0, name.find('.')));
  stem.erase(stem.find_last_not_of(' ') + 1);
  for (char& c : stem) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  constexpr auto kDevices =
      std::to_array<std::string_view>({"CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"});
  if (std::ranges::count(kDevices, stem) > 0) return true;
  if (!stem.starts_with("COM") && !stem.starts_with("LPT")) return false;
  const std::string number = stem.substr(3);
  return (number.size() == 1 && number >= "0" && number <= "9") || number == "¹" || number == "²" ||
         number == "³";
}

}  // namespace

bool is_name_for_windows(std::string_view name) {
  return !name.empty() && name.find_first_of(R"(<>:"/\|?*)") == std::string_view::npos &&
         std::ranges::none_of(name, [](unsigned char c) { return c < ' '; }) &&
         !name.ends_with('.') && !name.ends_with(' ') && !names_device(name);
}

}  // namespace ambula::platform
