#include "ambula/platform/posix/baud_rate.h"

// The kernel's termios2 takes the rate as a number. Its header cannot be included beside the C
// library's <termios.h>, so this is a file of its own.
#include <asm/termbits.h>
#include <sys/ioctl.h>

#include <cmath>

namespace ambula::platform {

// A UART reads its peer as long as their rates differ by less than about this share.
constexpr double kBaudTolerance = 0.03;

bool set_baud_rate(int descriptor, unsigned baud) {
  termios2 settings{};
  if (ioctl(descriptor, TCGETS2, &settings) != 0) return false;
  settings.c_cflag = (settings.c_cflag & ~(CBAUD | CIBAUD)) | BOTHER;
  settings.c_ispeed = settings.c_ospeed = baud;
  // A driver falls back to a rate that it can make, without an error.
  return ioctl(descriptor, TCSETS2, &settings) == 0 && ioctl(descriptor, TCGETS2, &settings) == 0 &&
         std::abs(static_cast<double>(settings.c_ospeed) / baud - 1) <= kBaudTolerance;
}

}  // namespace ambula::platform
