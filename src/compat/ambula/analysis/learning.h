// The names that release 0.1 had here.
namespace ambula {

inline Person follow_person(std::vector<RunAnalysis> runs) {
  return analyse_person(std::move(runs));
}

}  // namespace ambula
