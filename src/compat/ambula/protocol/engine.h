// The names that release 0.1 had here.
namespace ambula {

inline void require_fit(const Protocol& protocol, const Model* model) {
  require_suitable_model(protocol, model);
}

}  // namespace ambula
