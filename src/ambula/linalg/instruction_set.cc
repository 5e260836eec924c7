#include "ambula/linalg/instruction_set.h"

#include "ambula/core/simd_targets.h"
// This comment keeps Highway after the choice of targets.
#include <hwy/targets.h>

namespace ambula {

std::string instruction_set() {
  // Highway gives the best target the lowest bit.
  const int64_t targets = HWY_SUPPORTED_TARGETS & HWY_TARGETS;
  return hwy::TargetName(targets & -targets);
}

}  // namespace ambula
