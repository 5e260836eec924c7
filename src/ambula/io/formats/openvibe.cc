// The file is EBML: a tree of nodes, each with an identifier, a size and its content. A header
// lists the streams' types. Each buffer then holds a piece of one stream, which is EBML again. The
// identifiers below are those of OpenViBE's toolkit.
#include "ambula/io/formats/openvibe.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/frame_reader.h"
#include "ambula/io/limits.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

constexpr uint64_t kFileHeader = 0xF59505AB3684C8D8;
constexpr uint64_t kCompression = 0x40358769166380D1;
constexpr uint64_t kFileBuffer = 0x2E60AD1887A29BDF;
constexpr uint64_t kStreamIndex = 0x30A56D8AB9C12238;
constexpr uint64_t kStartTime = 0x093E6A0AC5A9467B;
constexpr uint64_t kContent = 0x8D4B0BE87051265C;

constexpr uint64_t kHeader = 0x002B395F108ADFAE;
constexpr uint64_t kSignalHeader = 0x007855DE3748D375;
constexpr uint64_t kSamplingRate = 0x00141C430C37006B;
constexpr uint64_t kMatrixHeader = 0x0072F5607ED2CBED;
constexpr uint64_t kDimension = 0x0000E3C03A7D5141;
constexpr uint64_t kDimensionSize = 0x001302F736D8438A;
constexpr uint64_t kDimensionLabel = 0x00153E40190227E0;

constexpr uint64_t kBuffer = 0x00CF210102375310;
constexpr uint64_t kMatrixBuffer = 0x0012066308FBC165;
constexpr uint64_t kRawBuffer = 0x00B18C10427D098C;
constexpr uint64_t kStimulationSet = 0x006DEABE7FC05A20;
constexpr uint64_t kStimulation = 0x0016EAC629FBCAA1;
constexpr uint64_t kStimulationCode = 0x006FA5DB4BAC31E9;
constexpr uint64_t kStimulationDate = 0x00B866D814DA5374;
constexpr uint64_t kStimulationDuration = 0x14EE055F87FBCC9C;

// An identifier and a size take at most ten bytes each.
constexpr size_t kMaxNumberBytes = 10;
constexpr size_t kMaxStreams = 256;
// A buffer that starts this much later than the one before it ends follows a gap.
constexpr double kLeastGapSamples = 1.5;

// Consumes a number whose count of leading zero bits is its count of further bytes. Returns nothing
// if `bytes` is damaged or too short.
std::optional<uint64_t> take_number(std::string_view& bytes) {
  const auto byte = [&](size_t at) { return static_cast<unsigned char>(bytes[at]); };
  if (bytes.empty() || (bytes[0] == 0 && bytes.size() < 2)) return {};
  const size_t n_zeros = bytes[0] != 0 ? std::countl_zero(byte(0)) : 8 + std::countl_zero(byte(1));
  if (n_zeros >= std::min(kMaxNumberBytes, bytes.size())) return {};
  uint64_t value = byte(n_zeros / 8) & (0x7FU >> n_zeros % 8);
  for (size_t at = n_zeros / 8 + 1; at <= n_zeros; ++at) value = value << 8 | byte(at);
  bytes.remove_prefix(n_zeros + 1);
  return value;
}

// Returns the content of each whole child of `parent` with this identifier.
std::vector<std::string_view> children(std::string_view parent, uint64_t wanted) {
  std::vector<std::string_view> found;
  while (const auto identifier = take_number(parent)) {
    const auto size = take_number(parent);
    if (!size || *size > parent.size()) break;
    if (*identifier == wanted) found.push_back(parent.substr(0, *size));
    parent.remove_prefix(*size);
  }
  return found;
}

// Follows the first child with each identifier in turn. A node that is missing is empty.
std::string_view find(std::string_view node, std::initializer_list<uint64_t> path) {
  for (const uint64_t identifier : path) {
    const std::vector<std::string_view> found = children(node, identifier);
    node = found.empty() ? std::string_view() : found[0];
  }
  return node;
}

uint64_t integer(std::string_view node) {
  uint64_t value = 0;
  for (const unsigned char byte : node) value = value << 8 | byte;
  return value;
}

// A time is a fixed-point number of seconds, with 32 bits after the point.
double seconds(std::string_view node) { return static_cast<double>(integer(node)) / 4294967296.0; }

struct Signal {
  std::vector<Channel> channels;
  double sampling_rate_hz = 0;
  size_t n_in_buffer = 0;
  std::vector<uint64_t> offsets;  // Each buffer is doubles, [channel][sample].
  std::vector<double> starts_s;
};

std::optional<Signal> read_signal_header(std::string_view header) {
  const std::vector<std::string_view> dimensions =
      children(find(header, {kMatrixHeader}), kDimension);
  if (children(header, kSignalHeader).empty() || dimensions.size() != 2) return {};
  Signal signal;
  signal.sampling_rate_hz = integer(find(header, {kSignalHeader, kSamplingRate}));
  signal.n_in_buffer = integer(find(dimensions[1], {kDimensionSize}));
  const uint64_t n_channels = integer(find(dimensions[0], {kDimensionSize}));
  if (n_channels == 0 || n_channels > kMaxChannels || signal.n_in_buffer == 0 ||
      signal.n_in_buffer > kMaxChunkBytes || signal.sampling_rate_hz == 0)
    fail("a signal claims {} channels at {:g} Hz. It is damaged; copy it again from its source.",
         n_channels, signal.sampling_rate_hz);
  const std::vector<std::string_view> labels = children(dimensions[0], kDimensionLabel);
  for (size_t c = 0; c < n_channels; ++c) {
    signal.channels.push_back({.name = c < labels.size() ? std::string(labels[c]) : "",
                               .unit = "",
                               .sampling_rate_hz = signal.sampling_rate_hz});
  }
  return signal;
}

class OpenVibeReader : public SegmentedReader {
 public:
  OpenVibeReader(const std::string& path, const std::string& wanted) : file_(path) {
    info_.format = "OpenViBE";
    read_nodes();
    signal_ = std::move(choose_signal(wanted));
    signals_.clear();
    info_.channels = signal_.channels;
    info_.sampling_rate_hz = signal_.sampling_rate_hz;
    join_buffers();
    for (Event& event : info_.events) event.onset_s -= signal_.starts_s[0];
  }

 private:
  std::string bytes_of_buffer(size_t index) const {
    return file_.read(signal_.offsets.at(index),
                      signal_.channels.size() * signal_.n_in_buffer * sizeof(double));
  }

  // Returns whether a buffer starts with the last `n_samples` of the one before it.
  bool repeats(size_t index, size_t n_samples) const {
    const std::string before = bytes_of_buffer(index - 1);
    const std::string after = bytes_of_buffer(index);
    const size_t row_bytes = signal_.n_in_buffer * sizeof(double);
    const size_t n_bytes = n_samples * sizeof(double);
    for (size_t row = 0; row < after.size(); row += row_bytes) {
      if (after.compare(row, n_bytes, before, row + row_bytes - n_bytes, n_bytes) != 0)
        return false;
    }
    return true;
  }

  // After an epoching box, the buffers can overlap, and each sample is then read once. The times
  // alone do not prove that, since some drivers stamp at another rate than they declare.
  void join_buffers() {
    const double rate_hz = signal_.sampling_rate_hz;
    const size_t length = signal_.n_in_buffer;
    std::vector<Break> breaks;
    size_t n_unequal = 0;
    ends_ = {length};
    for (size_t i = 1; i < signal_.starts_s.size(); ++i) {
      const double n_missing = (signal_.starts_s[i] - signal_.starts_s[i - 1]) * rate_hz - length;
      if (n_missing > kLeastGapSamples)
        breaks.push_back({static_cast<double>(ends_.back()), n_missing / rate_hz});
      const auto n_shared =
          static_cast<size_t>(std::clamp<double>(std::round(-n_missing), 0, length));
      const bool is_repeat = n_shared > 0 && repeats(i, n_shared);
      n_unequal += !is_repeat && -n_missing > kLeastGapSamples ? 1 : 0;
      ends_.push_back(ends_.back() + length - (is_repeat ? n_shared : 0));
    }
    info_.segments = segments_between(breaks, ends_.back(), rate_hz);
    if (n_unequal > 0)
      info_.warnings.push_back(fmt::format(
          "{} buffers overlap in time and differ in their samples. All are read, so the events "
          "after them lie too early. Write the signal from before the epoching box.",
          n_unequal));
  }

  void read_nodes() {
    for (uint64_t at = 0; at < file_.size();) {
      const std::string head =
          file_.read(at, std::min<uint64_t>(file_.size() - at, 2 * kMaxNumberBytes));
      std::string_view rest = head;
      const auto identifier = take_number(rest);
      const auto size = take_number(rest);
      at += head.size() - rest.size();
      if (!identifier || !size || *size > std::min<uint64_t>(file_.size() - at, kMaxChunkBytes)) {
        info_.warnings.emplace_back(
            "The file is unfinished or damaged. Every whole buffer before that is read.");
        return;
      }
      const std::string node = file_.read(at, *size);
      if (*identifier == kFileHeader && integer(find(node, {kCompression})) != 0)
        fail("it is compressed. Play it in OpenViBE, and write it again without compression.");
      if (*identifier == kFileBuffer) read_buffer(node, at);
      at += *size;
    }
  }

  void read_buffer(std::string_view node, uint64_t file_offset) {
    const uint64_t stream = integer(find(node, {kStreamIndex}));
    const std::string_view content = find(node, {kContent});
    if (auto signal = read_signal_header(find(content, {kHeader})); signal && stream < kMaxStreams)
      signals_.emplace(stream, *std::move(signal));
    for (const auto one : children(find(content, {kBuffer, kStimulationSet}), kStimulation)) {
      info_.events.push_back({seconds(find(one, {kStimulationDate})),
                              seconds(find(one, {kStimulationDuration})),
                              std::to_string(integer(find(one, {kStimulationCode})))});
    }
    const std::string_view values = find(content, {kBuffer, kMatrixBuffer, kRawBuffer});
    const auto found = signals_.find(stream);
    if (values.empty() || found == signals_.end()) return;
    Signal& signal = found->second;
    if (values.size() != signal.channels.size() * signal.n_in_buffer * sizeof(double))
      fail("a buffer is not of the size that its header gives. It is damaged; copy it again.");
    signal.offsets.push_back(file_offset + (values.data() - node.data()));
    signal.starts_s.push_back(seconds(find(node, {kStartTime})));
  }

  // The streams are numbered from 1, as the writer's inputs are. The default is the first signal.
  Signal& choose_signal(const std::string& wanted) {
    std::vector<std::string> listed;
    Signal* chosen = nullptr;
    for (auto& [stream, signal] : signals_) {
      if (signal.offsets.empty()) continue;
      listed.push_back(fmt::format("{} ({} channels at {:g} Hz)", stream + 1,
                                   signal.channels.size(), signal.sampling_rate_hz));
      if (chosen == nullptr && (wanted.empty() || wanted == std::to_string(stream + 1)))
        chosen = &signal;
    }
    if (listed.empty()) fail("none of its streams is a signal. Give the file with the EEG.");
    if (chosen == nullptr)
      fail("{} names none of its signals. Give one's number: {}.", setting("stream", wanted),
           join(listed));
    if (wanted.empty() && listed.size() > 1)
      info_.warnings.push_back(fmt::format("The first signal is read. {} chooses from: {}.",
                                           setting("stream"), join(listed)));
    return *chosen;
  }

  void read(size_t first, std::vector<std::vector<float>>& samples) override {
    const size_t length = signal_.n_in_buffer;
    for (size_t s = 0; s < samples[0].size();) {
      const auto end = std::ranges::upper_bound(ends_, first + s);
      const size_t in_buffer = length - (*end - first - s);
      const size_t n = std::min(samples[0].size() - s, length - in_buffer);
      const std::string bytes = bytes_of_buffer(end - ends_.begin());
      for (size_t c = 0; c < samples.size(); ++c)
        decode_samples(SampleType::kFloat64, &bytes[(c * length + in_buffer) * sizeof(double)],
                       sizeof(double), {}, std::span(samples[c]).subspan(s, n));
      s += n;
    }
  }

  InputFile file_;
  std::map<uint64_t, Signal> signals_;
  Signal signal_;
  std::vector<size_t> ends_;  // Each counts the samples up to the end of one buffer.
};

}  // namespace

bool is_openvibe(std::string_view head) {
  constexpr size_t kSignatureBytes = 64;
  return head.starts_with("\x1A\x45\xDF\xA3") && head.find("OpenViBE") < kSignatureBytes;
}

std::unique_ptr<RecordingReader> open_openvibe(const std::string& path,
                                               const ReadOptions& options) {
  return std::make_unique<OpenVibeReader>(path, options.stream);
}

}  // namespace ambula
