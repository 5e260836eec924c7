#pragma once

#include <vector>

#include "ambula/net/scheme.h"

namespace ambula {

// Lists the USB and Bluetooth serial ports. It opens none, since that would restart an Arduino.
std::vector<FoundPlace> find_serial_ports();

// Sets any baud rate that the driver can make, such as 250000. Returns false if it cannot.
bool set_baud_rate(int descriptor, unsigned baud);

}  // namespace ambula
