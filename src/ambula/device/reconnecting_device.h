#pragma once

#include <functional>
#include <memory>

#include "ambula/device/device.h"

namespace ambula {

// A device whose link is opened again after it has broken, or has been silent for `patience_s`. It
// only passes on the supervisor's commands, with its last STOP once more on a new link. It hides no
// loss: until `open` has succeeded it reports kNoReply. The supervisor has disarmed by then, so the
// device moves again only after a new arming.
std::unique_ptr<Device> reconnecting_device(std::unique_ptr<Device> device,
                                            std::function<std::unique_ptr<Device>()> open,
                                            double patience_s);

}  // namespace ambula
