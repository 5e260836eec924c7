// The names that release 0.1 had here.
namespace ambula {

inline bool is_network(const DecoderType& type) {
  return type.is_network || std::ranges::count(type.options, "epochs", &DecoderOption::name) > 0;
}

}  // namespace ambula
