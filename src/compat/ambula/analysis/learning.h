// The names that releases 0.1 and 0.2 had here.
namespace ambula {

inline Person analyse_person(std::vector<RunAnalysis> runs) {
  return analyse_person(std::move(runs), {});
}

inline Person follow_person(std::vector<RunAnalysis> runs) {
  return analyse_person(std::move(runs));
}

}  // namespace ambula
