#include "ambula/source/stream_out.h"

#include <array>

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

// `send` is told how many samples went before, and gives false when the client has left.
size_t play(Source& source, double duration_s,
            const std::function<bool(const Arrival&, size_t)>& send) {
  size_t n_sent = 0;
  for (Arrival arrival; n_sent < duration_s * source.info().sampling_rate_hz;) {
    const Pull result = source.pull(arrival, kPullTimeoutS);
    if (result == Pull::kNothing) continue;
    if (result == Pull::kEnded || !send(arrival, n_sent)) break;
    n_sent += arrival.block.n_samples();
  }
  return n_sent;
}

size_t stream_lsl(Source& source, const std::string& name, const StreamOptions& options) {
  const double rate_hz = source.info().sampling_rate_hz;
  lsl::Outlet signal(name, source.info().channels, rate_hz);
  lsl::Outlet markers(name + std::string(kMarkerSuffix),
                      std::array{Channel{"label"}, Channel{"duration"}}, 0);
  options.on_ready(options.address);
  while (!signal.has_consumers()) sleep_s(kConsumerPollS);
  const double began_s = lsl::library().local_clock();
  const size_t n_sent =
      play(source, options.duration_s, [&](const Arrival& arrival, size_t n_before) {
        for (const Event& marker : arrival.markers) {
          const std::string duration = fmt::format("{}", marker.duration_s);
          std::array frame{marker.label.c_str(), duration.c_str()};
          markers.push_texts(frame, began_s + n_before / rate_hz + marker.onset_s);
        }
        signal.push_samples(arrival.block.samples,
                            began_s + (n_before + arrival.block.n_samples() - 1) / rate_hz);
        return signal.has_consumers();
      });
  sleep_s(kOutletDrainS);
  return n_sent;
}

size_t stream_tcp(Source& source, const std::string& scheme, const Endpoint& endpoint,
                  const StreamOptions& options) {
  const double rate_hz = source.info().sampling_rate_hz;
  Listener listener(endpoint);
  options.on_ready(scheme + ":" + listener.address());
  std::optional<Connection> client;
  while (!client) client = listener.accept(kAcceptTimeoutS);
  const auto send = [&](const std::string& bytes) {
    try {
      client->write(bytes, kWriteTimeoutS);
      return true;
    } catch (const LinkLost&) {
      return false;
    }
  };
  if (scheme == "nic")
    return play(source, options.duration_s, [&](const Arrival& arrival, size_t) {
      return send(nic_frames(arrival, rate_hz, options.nic));
    });
  send(rda_start_message(source.info()));
  uint32_t number = 0;
  const size_t n_sent = play(source, options.duration_s, [&](const Arrival& arrival, size_t) {
    // Skipping a block number tells the client that samples were lost.
    number += arrival.n_lost > 0 ? 2 : 1;
    return send(rda_data_message(arrival, number, rate_hz));
  });
  send(rda_stop_message());
  return n_sent;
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
