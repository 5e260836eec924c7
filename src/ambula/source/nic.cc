#include "ambula/source/nic.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/bytes.h"
#include "ambula/source/nic_layout.h"

namespace ambula {
namespace {

// The layout is judged from about so many samples, or from as many as come in time.
constexpr size_t kJudgedSamples = 100;
constexpr double kLongestListeningS = 0.7;

int32_t in_wire_order(int32_t value, const NicLayout& layout) {
  return layout.is_big_endian ? static_cast<int32_t>(__builtin_bswap32(value)) : value;
}

int32_t to_int32(double value) {
  return static_cast<int32_t>(
      std::isnan(value) ? INT32_MAX : std::clamp<double>(std::round(value), INT32_MIN, INT32_MAX));
}

class NicSource : public Source {
 public:
  NicSource(Connection connection, size_t n_channels, double sampling_rate_hz,
            const NicLayout& layout)
      : connection_(std::move(connection)), layout_(layout) {
    const Channel channel{.unit = "nV",
                          .sampling_rate_hz = sampling_rate_hz,
                          .rail_low = INT32_MIN,
                          .rail_high = static_cast<float>(INT32_MAX)};
    info_ = {.format = "NIC",
             .channels = std::vector(n_channels, channel),
             .sampling_rate_hz = sampling_rate_hz};
    listen(kJudgedSamples * sizeof(int32_t) * (n_channels + 3));
    if (const auto warning = find_wrong_nic_layout(bytes_, n_channels, layout))
      info_.warnings.push_back(*warning);
  }

  Pull pull(Arrival& arrival, double timeout_s) override {
    const size_t n_channels = info_.channels.size();
    const size_t frame_bytes =
        4 * n_channels + (layout_.has_marker ? 4 : 0) + (layout_.has_time ? 8 : 0);
    if (bytes_.size() < frame_bytes) connection_.read(bytes_, timeout_s);
    const size_t n_samples = bytes_.size() / frame_bytes;
    if (n_samples == 0) return Pull::kNothing;
    clear(arrival);
    for (size_t s = 0; s < n_samples; ++s) {
      const auto value = [&](size_t column) {
        return in_wire_order(load_field<int32_t>(bytes_, s * frame_bytes + 4 * column), layout_);
      };
      for (size_t c = 0; c < n_channels; ++c)
        arrival.block.samples.push_back(static_cast<float>(value(c)));
      if (layout_.has_marker && value(n_channels) != 0)
        arrival.markers.push_back(
            {s / info_.sampling_rate_hz, 0, std::to_string(value(n_channels))});
    }
    bytes_.erase(0, n_samples * frame_bytes);
    return Pull::kSamples;
  }

 private:
  // The bytes are kept for pull().
  void listen(size_t n_bytes) try {
    for (const double end_s = steady_s() + kLongestListeningS;
         bytes_.size() < n_bytes && steady_s() < end_s;)
      connection_.read(bytes_, end_s - steady_s());
  } catch (const LinkLost&) {
    return;  // pull() meets the same loss, and reports it.
  }

  Connection connection_;
  NicLayout layout_;
  std::string bytes_;
};

}  // namespace

std::unique_ptr<Source> nic_source(Connection connection, size_t n_channels,
                                   double sampling_rate_hz, const NicLayout& layout) {
  return std::make_unique<NicSource>(std::move(connection), n_channels, sampling_rate_hz, layout);
}

std::string nic_frames(const Arrival& arrival, double sampling_rate_hz, const NicLayout& layout) {
  std::vector<int32_t> codes(arrival.block.n_samples());
  for (const Event& marker : arrival.markers) {
    if (const auto code = parse_number(marker.label.substr(marker.label.find('/') + 1)))
      codes[std::min<size_t>(std::llround(marker.onset_s * sampling_rate_hz), codes.size() - 1)] =
          to_int32(*code);
  }
  std::string bytes;
  for (size_t s = 0; s < codes.size(); ++s) {
    for (const float sample_uv : arrival.block.frame(s))
      bytes += bytes_in(in_wire_order(to_int32(sample_uv * 1e3), layout));
    if (layout.has_marker) bytes += bytes_in(in_wire_order(codes[s], layout));
    if (layout.has_time) bytes.append(8, '\0');
  }
  return bytes;
}

}  // namespace ambula
