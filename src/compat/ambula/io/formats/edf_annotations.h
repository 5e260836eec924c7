// The names that release 0.1 had here.
namespace ambula {

inline std::optional<double> parse_annotations(std::string_view bytes, std::vector<Event>& events) {
  size_t n_unreadable = 0;
  return parse_annotations(bytes, events, n_unreadable);
}

}  // namespace ambula
