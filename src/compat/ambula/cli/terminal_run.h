// The names that release 0.1 had here.
namespace ambula::cli {

inline RunSummary attend(PreparedRun plan, bool narrates) {
  return run_in_terminal(std::move(plan), narrates);
}

}  // namespace ambula::cli
