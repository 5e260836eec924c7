// The names that release 0.1 had here.
namespace ambula::server {

inline void serve_http(Listener& listener, const std::function<Response(const Request&)>& handle,
                       const std::atomic<bool>& should_end) {
  serve_http(listener, handle, [](const Request&) { return Lane::kOrdinary; }, should_end);
}

}  // namespace ambula::server
