// The names that release 0.1 had here.
namespace ambula {

using RunPlan = PreparedRun;

inline bool can_pass(FaultSet faults) { return are_all_transient(faults); }

}  // namespace ambula
