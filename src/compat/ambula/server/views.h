// The names that release 0.1 had here.
namespace ambula::server {

inline Json signal_view(const SignalCheck& check) { return signal_view(check, nullptr); }

}  // namespace ambula::server
