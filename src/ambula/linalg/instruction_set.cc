#include "ambula/linalg/instruction_set.h"

#include "ambula/core/simd_targets.h"
// This comment keeps Highway after the choice of targets.
#include <hwy/targets.h>

namespace ambula {

std::string instruction_set() {
  // Highway lists the best target first.
  return hwy::TargetName(hwy::SupportedAndGeneratedTargets().front());
}

}  // namespace ambula
