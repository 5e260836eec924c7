// The names that release 0.1 had here.
namespace ambula {

inline void fit_cap(const Protocol& protocol, const Model* model, SourceOptions& options) {
  match_simulated_cap(protocol, model, options);
}

}  // namespace ambula
