#pragma once

#include <string>

#include "ambula/cli/subcommand.h"

namespace ambula::cli {

struct CheckDeviceFlags {
  std::string address;
  std::string config;
  bool arm = false;
};

// Carries out `ambula check --device`. Throws EndedByFault after its result if the device failed.
void run_device_check(const CheckDeviceFlags& flags, const Common& common);

}  // namespace ambula::cli
