#pragma once

namespace ambula::platform {

// Sets any baud rate that the driver can make, such as 250000. Returns false if it cannot.
bool set_baud_rate(int descriptor, unsigned baud);

}  // namespace ambula::platform
