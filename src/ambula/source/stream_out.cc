#include "ambula/source/stream_out.h"

#include <array>
#include <list>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/net/lsl_outlet.h"
#include "ambula/source/lsl_source.h"
#include "ambula/source/rda.h"

namespace ambula {
namespace {

constexpr double kWriteTimeoutS = 10;
constexpr double kPullTimeoutS = 1;
constexpr double kAcceptTimeoutS = 1;
constexpr double kConsumerPollS = 0.01;
// Closing an LSL outlet drops what it has not sent, so it stays open this much longer.
constexpr double kOutletDrainS = 0.1;

// Plays the source to one audience after another.
class Player {
 public:
  // It is told how many samples this audience has had, and gives false once that has left.
  using Send = std::function<bool(const Arrival&, size_t n_before)>;

  Player(Source& first, const StreamOptions& options) : source_(&first), options_(options) {}

  // Returns true if the audience has left and another is to be awaited.
  bool play(const Send& send) {
    if (std::exchange(has_played_, true)) reopen();
    const size_t n_at_start = n_sent_;
    for (Arrival arrival; n_sent_ < options_.duration_s * source_->info().sampling_rate_hz;) {
      const Pull result = source_->pull(arrival, kPullTimeoutS);
      if (result == Pull::kNothing) continue;
      if (result == Pull::kEnded) {
        if (!options_.loops || !options_.reopen) break;
        reopen();
        continue;
      }
      if (!send(arrival, n_sent_ - n_at_start)) return static_cast<bool>(options_.reopen);
      n_sent_ += arrival.block.n_samples();
    }
    return false;
  }

  size_t n_sent() const { return n_sent_; }

 private:
  void reopen() {
    reopened_ = options_.reopen();
    source_ = reopened_.get();
  }

  Source* source_;
  std::unique_ptr<Source> reopened_;
  const StreamOptions& options_;
  bool has_played_ = false;
  size_t n_sent_ = 0;
};

size_t stream_lsl(Source& source, const std::string& name, const StreamOptions& options) {
  const double rate_hz = source.info().sampling_rate_hz;
  lsl::Outlet signal(name, source.info().channels, rate_hz);
  lsl::Outlet markers(name + std::string(kMarkerSuffix),
                      std::array{Channel{"label"}, Channel{"duration"}}, 0);
  options.on_ready(options.address);
  double began_s = 0;
  const auto send = [&](const Arrival& arrival, size_t n_before) {
    for (const Event& marker : arrival.markers) {
      const std::string duration = fmt::format("{}", marker.duration_s);
      std::array frame{marker.label.c_str(), duration.c_str()};
      markers.push_texts(frame, began_s + n_before / rate_hz + marker.onset_s);
    }
    signal.push_samples(arrival.block.samples,
                        began_s + (n_before + arrival.block.n_samples() - 1) / rate_hz);
    return signal.has_consumers();
  };
  Player player(source, options);
  do {
    while (!signal.has_consumers()) sleep_s(kConsumerPollS);
    began_s = lsl::library().local_clock();
  } while (player.play(send));
  sleep_s(kOutletDrainS);
  return player.n_sent();
}

// Sends to each client, and drops those that have left.
void send_to_all(std::list<Connection>& clients, const std::string& bytes) {
  clients.remove_if([&](Connection& client) {
    try {
      // Only reading shows at once that the other end has closed.
      std::string ignored;
      client.read(ignored, 0);
      client.write(bytes, kWriteTimeoutS);
      return false;
    } catch (const LinkLost&) {
      return true;
    }
  });
}

size_t stream_tcp(Source& source, const std::string& scheme, const Endpoint& endpoint,
                  const StreamOptions& options) {
  const double rate_hz = source.info().sampling_rate_hz;
  const bool is_rda = scheme == "rda";
  Listener listener(endpoint);
  options.on_ready(scheme + ":" + listener.address());
  std::list<Connection> clients;
  std::list<Connection> newcomers;
  const auto accept = [&](double timeout_s) {
    if (auto client = listener.accept(timeout_s)) newcomers.push_back(*std::move(client));
  };
  const auto welcome = [&] {
    if (is_rda) send_to_all(newcomers, rda_start_message(source.info()));
    clients.splice(clients.end(), newcomers);
  };
  uint32_t number = 0;
  const auto send = [&](const Arrival& arrival, size_t) {
    if (options.reopen) accept(0);
    // Skipping a block number tells the client that samples were lost.
    number += arrival.n_lost > 0 ? 2 : 1;
    send_to_all(clients, is_rda ? rda_data_message(arrival, number, rate_hz)
                                : nic_frames(arrival, rate_hz, options.nic));
    // A newcomer who finds nobody else there gets the source from its start.
    if (clients.empty()) return false;
    welcome();
    return true;
  };
  Player player(source, options);
  do {
    while (newcomers.empty()) accept(kAcceptTimeoutS);
    welcome();
  } while (player.play(send));
  if (is_rda) send_to_all(clients, rda_stop_message());
  return player.n_sent();
}

}  // namespace

size_t stream_out(Source& source, const StreamOptions& options) {
  return with_context(setting("to", options.address), [&] {
    const auto [scheme, place] = split_once(options.address, ':');
    if (scheme == "lsl") return stream_lsl(source, place, options);
    if (scheme != "rda" && scheme != "nic")
      fail("this is no way to stream. Choose from: lsl:NAME, rda:PORT, nic:PORT.");
    return stream_tcp(source, scheme, parse_endpoint(place), options);
  });
}

}  // namespace ambula
