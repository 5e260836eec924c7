#include "ambula/source/rda.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/io/formats/bytes.h"
#include "ambula/io/formats/sample_type.h"
#include "ambula/io/limits.h"
#include "ambula/source/rails.h"

namespace ambula {
namespace {

constexpr std::string_view kSignature =
    "\x8E\x45\x58\x43\x96\xC9\x86\x4C\xAF\x4A\x98\xBB\xF6\xC9\x14\x50";
constexpr size_t kHeadBytes = 24;
constexpr size_t kTypeOffsetBytes = 20;  // The head is the signature, the size and the type.
constexpr size_t kMarkerHeadBytes = 16;
constexpr double kStartWaitS = 5;
constexpr double kFirstBlockWaitS = 2;
enum MessageType : uint32_t { kStart = 1, kInt16Data = 2, kStop = 3, kFloatData = 4 };

struct Message {
  uint32_t type = 0;
  std::string_view body;
};

std::string_view take(std::string_view& bytes, uint64_t n_bytes) {
  if (n_bytes > bytes.size()) throw LinkLost("an RDA message is shorter than it claims");
  return std::exchange(bytes, bytes.substr(n_bytes)).substr(0, n_bytes);
}

template <typename T>
T take(std::string_view& bytes) {
  return load_field<T>(take(bytes, sizeof(T)), 0);
}

std::string take_text(std::string_view& bytes) {
  const std::string_view text = bytes.substr(0, bytes.find('\0'));
  bytes.remove_prefix(std::min(text.size() + 1, bytes.size()));
  return std::string(text);
}

template <typename T>
void put(std::string& bytes, T value) {
  bytes += bytes_in(value);
}

std::string message(uint32_t type, const std::string& body) {
  std::string bytes(kSignature);
  put<uint32_t>(bytes, kHeadBytes + body.size());
  put(bytes, type);
  return bytes + body;
}

class RdaSource : public Source {
 public:
  explicit RdaSource(Connection connection) : connection_(std::move(connection)) {
    const double end_s = steady_s() + kStartWaitS;
    while (info_.channels.empty()) {
      if (steady_s() > end_s) throw LinkLost("it does not describe its channels");
      if (const auto found = next_message(end_s - steady_s()); found && found->type == kStart)
        read_start(found->body);
    }
    peek_at_first_block();
  }

  Pull pull(Arrival& arrival, double timeout_s) override {
    for (auto found = next_message(timeout_s); found; found = next_message(0)) {
      if (found->type == kStop || found->type == kStart)
        throw LinkLost("the recorder stopped monitoring");
      if (found->type != kInt16Data && found->type != kFloatData) continue;
      read_data(*found, arrival);
      if (arrival.block.n_samples() > 0) return Pull::kSamples;
    }
    return Pull::kNothing;
  }

 private:
  // Returns nullopt if no whole message comes in time. Its body is valid until the next call.
  std::optional<Message> next_message(double timeout_s) {
    bytes_.erase(0, std::exchange(n_used_, 0));
    for (const double end_s = steady_s() + timeout_s;;) {
      if (bytes_.size() >= kHeadBytes) {
        const auto size = load_field<uint32_t>(bytes_, kSignature.size());
        if (!bytes_.starts_with(kSignature) || size < kHeadBytes || size > kMaxHeaderBytes)
          throw LinkLost("what it sends is not RDA");
        if (bytes_.size() >= size) {
          n_used_ = size;
          return Message{load_field<uint32_t>(bytes_, kTypeOffsetBytes),
                         std::string_view(bytes_).substr(kHeadBytes, size - kHeadBytes)};
        }
      }
      if (connection_.read(bytes_, end_s - steady_s()) == 0) return {};
    }
  }

  // Only a block of data tells whether the samples are int16, and so can be clipped.
  void peek_at_first_block() try {
    for (const double end_s = steady_s() + kFirstBlockWaitS; steady_s() < end_s;) {
      const std::optional<Message> found = next_message(end_s - steady_s());
      if (!found || found->type < kStart || found->type > kFloatData) continue;
      n_used_ = 0;  // It is left for pull().
      for (size_t c = 0; found->type == kInt16Data && c < resolutions_.size(); ++c)
        set_int16_rails(resolutions_[c], info_.channels[c]);
      return;
    }
  } catch (const LinkLost&) {
    return;  // pull() meets the same loss, and reports it.
  }

  void read_start(std::string_view body) {
    const auto n_channels = take<uint32_t>(body);
    const double rate_hz = 1e6 / take<double>(body);
    if (n_channels == 0 || n_channels > kMaxChannels ||
        !(rate_hz >= 1 && rate_hz <= kMaxSamplingRateHz))
      throw LinkLost(fmt::format("it claims {} channels at {:g} Hz", n_channels, rate_hz));
    info_ = {.format = "RDA", .sampling_rate_hz = rate_hz};
    for (size_t c = 0; c < n_channels; ++c) resolutions_.push_back(take<double>(body));
    for (size_t c = 0; c < n_channels; ++c)
      info_.channels.push_back({.name = take_text(body), .sampling_rate_hz = rate_hz});
  }

  void read_data(Message found, Arrival& arrival) {
    clear(arrival);
    const auto number = take<uint32_t>(found.body);
    const uint64_t n_samples = take<uint32_t>(found.body);
    const auto n_markers = take<uint32_t>(found.body);
    arrival.n_lost = count_lost(last_number_, number, n_samples);

    const SampleType type = found.type == kInt16Data ? SampleType::kInt16 : SampleType::kFloat32;
    const size_t n_values = n_samples * resolutions_.size();
    const std::string_view stored = take(found.body, n_values * bytes_of(type));
    std::vector<float>& samples = arrival.block.samples;
    samples.resize(n_values);
    decode_samples(type, std::to_address(stored.begin()), bytes_of(type), {}, samples);
    for (size_t i = 0; i < n_values; ++i)
      samples[i] = static_cast<float>(samples[i] * resolutions_[i % resolutions_.size()]);

    for (size_t m = 0; m < n_markers; ++m) {
      std::string_view marker =
          take(found.body, std::max<size_t>(take<uint32_t>(found.body), kMarkerHeadBytes) - 4);
      const double position = take<int32_t>(marker);
      const double length = take<uint32_t>(marker);
      take<int32_t>(marker);  // Skips the marker's channel.
      const std::string kind = take_text(marker);
      arrival.markers.push_back({position / info_.sampling_rate_hz, length / info_.sampling_rate_hz,
                                 (kind == "Comment" ? "" : kind + "/") + take_text(marker)});
    }
  }

  Connection connection_;
  std::string bytes_;
  size_t n_used_ = 0;
  std::vector<double> resolutions_;
  std::optional<uint32_t> last_number_;
};

}  // namespace

std::unique_ptr<Source> rda_source(Connection connection) {
  try {
    return std::make_unique<RdaSource>(std::move(connection));
  } catch (const LinkLost& error) {
    fail("{}. Switch on Remote Data Access in the recorder, start monitoring, and use port 51244.",
         error.what());
  }
}

std::string rda_start_message(const RecordingInfo& info) {
  std::string body;
  put<uint32_t>(body, info.channels.size());
  put(body, 1e6 / info.sampling_rate_hz);
  for (size_t c = 0; c < info.channels.size(); ++c) put(body, 1.0);
  for (const Channel& channel : info.channels) body += channel.name + '\0';
  return message(kStart, body);
}

std::string rda_data_message(const Arrival& arrival, uint32_t block_number,
                             double sampling_rate_hz) {
  std::string body;
  put(body, block_number);
  put<uint32_t>(body, arrival.block.n_samples());
  put<uint32_t>(body, arrival.markers.size());
  for (const float sample : arrival.block.samples) put(body, sample);
  for (const Event& marker : arrival.markers) {
    const size_t slash = marker.label.find('/');
    const std::string texts =
        (slash == std::string::npos ? "Comment" : marker.label.substr(0, slash)) + '\0' +
        marker.label.substr(slash + 1) + '\0';
    put<uint32_t>(body, kMarkerHeadBytes + texts.size());
    put<uint32_t>(body, std::min<size_t>(std::llround(marker.onset_s * sampling_rate_hz),
                                         arrival.block.n_samples() - 1));
    put<uint32_t>(body, std::llround(marker.duration_s * sampling_rate_hz));
    put<int32_t>(body, -1);
    body += texts;
  }
  return message(kFloatData, body);
}

std::string rda_stop_message() { return message(kStop, ""); }

}  // namespace ambula
