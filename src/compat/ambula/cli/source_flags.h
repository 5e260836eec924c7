// The names that release 0.1 had here.
namespace ambula::cli {

inline constexpr const char* kSourceHelp =
    "sim, file:PATH, lsl:NAME, rda:HOST:PORT, nic:HOST:PORT, ros:TOPIC or none";

}  // namespace ambula::cli
