// The names that release 0.1 had here.
namespace ambula {

inline PreparedRun plan_run(RunRequest request) { return prepare_run(std::move(request)); }

}  // namespace ambula
