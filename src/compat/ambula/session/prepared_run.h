// The names that releases 0.1 and 0.2 had here.
namespace ambula {

using RunPlan = PreparedRun;

// True if there is at least one fault, and each has Recovery::kMayPass.
inline bool are_all_transient(FaultSet faults) {
  return faults.any() && strictest_recovery(faults) == Recovery::kMayPass;
}

inline bool can_pass(FaultSet faults) { return are_all_transient(faults); }

}  // namespace ambula

// Earlier releases included this here.
#include "ambula/session/guard.h"
