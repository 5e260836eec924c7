#include "ambula/net/serial_ports.h"

// The kernel's termios2 takes the rate as a number. Its header cannot be included beside the C
// library's <termios.h>, so this is a file of its own.
#include <asm/termbits.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

namespace ambula {
namespace {

namespace fs = std::filesystem;

// A UART reads its peer as long as their rates differ by less than about this share.
constexpr double kBaudTolerance = 0.03;

}  // namespace

std::vector<FoundPlace> find_serial_ports() {
  std::error_code error;
  // Each of udev's links is named after the maker and the model of the adapter.
  std::map<std::string, std::string> names;
  for (const fs::directory_entry& link : fs::directory_iterator("/dev/serial/by-id", error))
    names[fs::canonical(link, error)] = link.path().filename();
  std::vector<FoundPlace> ports;
  for (const fs::directory_entry& entry : fs::directory_iterator("/dev", error)) {
    const std::string name = entry.path().filename();
    if (name.starts_with("ttyACM") || name.starts_with("ttyUSB") || name.starts_with("rfcomm"))
      ports.push_back({entry.path(), names[entry.path()]});
  }
  std::ranges::sort(ports, {}, &FoundPlace::place);
  return ports;
}

bool set_baud_rate(int descriptor, unsigned baud) {
  termios2 settings{};
  if (ioctl(descriptor, TCGETS2, &settings) != 0) return false;
  settings.c_cflag = (settings.c_cflag & ~(CBAUD | CIBAUD)) | BOTHER;
  settings.c_ispeed = settings.c_ospeed = baud;
  // A driver falls back to a rate that it can make, without an error.
  return ioctl(descriptor, TCSETS2, &settings) == 0 && ioctl(descriptor, TCGETS2, &settings) == 0 &&
         std::abs(static_cast<double>(settings.c_ospeed) / baud - 1) <= kBaudTolerance;
}

}  // namespace ambula
