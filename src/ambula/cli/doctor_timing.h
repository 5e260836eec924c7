// `ambula doctor --timing`.
#pragma once

#include "ambula/cli/subcommand.h"

namespace ambula::cli {

struct TimingFlags {
  bool is_wanted = false;
  double duration_s = 60;
};

// Throws EndedByFault, after the result, if this computer does not keep the limits.
void run_timing_test(const TimingFlags& flags, const Common& common);

}  // namespace ambula::cli
