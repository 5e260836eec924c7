#include "ambula/io/formats/xdf_index.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "ambula/core/text.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/formats/bytes.h"
#include "ambula/io/limits.h"

namespace ambula {
namespace {

// A step in the stamps starts a run if it exceeds both this time and kLeastJumpSamples.
constexpr double kLeastJumpS = 1.0;
constexpr int kLeastJumpSamples = 10;
// After damage to the file, a much shorter step already does.
constexpr double kLeastJumpAfterDamageSamples = 1.5;

enum class Tag : uint16_t { kStreamHeader = 2, kSamples = 3, kClockOffset = 4, kStreamFooter = 6 };

constexpr std::string_view kBoundary =
    "\x43\xA5\x46\xDC\xCB\xF5\x41\x0F\xB3\x0E\xD5\x46\x73\x83\xCB\xE4";
constexpr size_t kMaxStreams = 256;

// take() and take_length() consume the front of `bytes`. They return nothing if it is damaged or
// too short.
std::optional<std::string_view> take(std::string_view& bytes, uint64_t n_bytes) {
  if (n_bytes > bytes.size()) return {};
  const std::string_view taken = bytes.substr(0, n_bytes);
  bytes.remove_prefix(n_bytes);
  return taken;
}

std::optional<uint64_t> take_length(std::string_view& bytes) {
  const int width = bytes.empty() ? 0 : bytes[0];
  const auto field = width == 1 || width == 4 || width == 8 ? take(bytes, 1 + width) : std::nullopt;
  if (!field) return {};
  return load_field<uint64_t>(*field, 1, width);
}

void add_to_run(double stamp_s, uint64_t file_offset, XdfStream& stream) {
  const double jump_s =
      std::max(kLeastJumpS, kLeastJumpSamples / stream.description.nominal_rate_hz);
  const double step_s = std::abs(stamp_s - stream.last_stamp_s);
  const bool follows_loss =
      std::exchange(stream.lost_samples, false) &&
      step_s * stream.description.nominal_rate_hz > kLeastJumpAfterDamageSamples;
  if (stream.runs.empty() || step_s > jump_s || follows_loss) stream.runs.push_back({file_offset});
  LineFit& stamps = stream.runs.back().stamps;
  stamps.add(stamps.n_points(), stamp_s);
}

// Turns numeric codes into markers. In an irregular stream every value is a marker, and in a
// regular one each change to a code other than 0.
void add_codes(std::span<const char> values, double stamp_s, uint64_t file_offset,
               XdfStream& stream) {
  const SampleType type = *stream.description.sample_type;
  std::vector<float> codes(stream.description.channels.size());
  decode_samples(type, values.data(), bytes_of(type), {}, codes);
  stream.last_codes.resize(codes.size());
  for (size_t c = 0; c < codes.size(); ++c) {
    const bool is_news = stream.description.nominal_rate_hz == 0 ||
                         (codes[c] != 0 && codes[c] != stream.last_codes[c]);
    if (is_news && std::isfinite(codes[c]))
      stream.markers.push_back({file_offset, stamp_s, fmt::format("{}", codes[c])});
  }
  stream.last_codes = std::move(codes);
}

bool is_marker_type(const LslDescription& description) {
  return lower_case(description.type).find("marker") != std::string::npos ||
         kind_from_words(description.type) == ChannelKind::kTrigger;
}

// Indexes every complete sample of a chunk. Returns false if it holds fewer than it claims.
bool index_samples(std::string_view bytes, uint64_t end_offset, XdfStream& stream) {
  const LslDescription& description = stream.description;
  const bool is_signal = stream.is_signal();
  // An irregular stream of several numbers is a measurement, such as a gaze, and not markers.
  const bool has_codes =
      !is_signal && (is_marker_type(description) || description.channels.size() == 1);
  const auto n_samples = take_length(bytes);
  const uint64_t file_offset = end_offset - bytes.size();
  if (is_signal) stream.chunks.push_back({file_offset});
  for (uint64_t s = 0; s < n_samples.value_or(0); ++s) {
    const auto stamp = !bytes.empty() && (bytes[0] == 0 || bytes[0] == 8)
                           ? take(bytes, 1 + bytes[0])
                           : std::nullopt;
    if (!stamp) return false;
    const double period_s = description.nominal_rate_hz > 0 ? 1 / description.nominal_rate_hz : 0;
    double stamp_s = stamp->size() > 1 ? load_field<double>(*stamp, 1) : NAN;
    if (!(std::abs(stamp_s) < kMaxStampS)) stamp_s = stream.last_stamp_s + period_s;
    if (description.sample_type) {
      const auto values =
          take(bytes, description.channels.size() * bytes_of(*description.sample_type));
      if (!values) return false;
      if (has_codes) add_codes(*values, stamp_s, file_offset, stream);
    }
    for (size_t c = 0; !description.sample_type && c < description.channels.size(); ++c) {
      const auto length = take_length(bytes);
      const auto text = length ? take(bytes, *length) : std::nullopt;
      if (!text) return false;
      if (!text->empty()) stream.markers.push_back({file_offset, stamp_s, std::string(*text)});
    }
    if (is_signal) {
      add_to_run(stamp_s, file_offset, stream);
      stream.chunks.back().n_bytes = end_offset - bytes.size() - file_offset;
    }
    stream.last_stamp_s = stamp_s;
  }
  return n_samples.has_value();
}

// `bytes` starts at the chunk's tag. Returns false if the chunk is damaged.
bool index_chunk(std::string_view bytes, uint64_t end_offset, double rate_hz,
                 std::map<uint32_t, XdfStream>& streams, std::vector<std::string>& warnings) {
  if (bytes.size() < 6) return bytes.size() >= 2;
  const auto tag = static_cast<Tag>(load_field<uint16_t>(bytes, 0));
  const auto id = load_field<uint32_t>(bytes, 2);
  bytes.remove_prefix(6);
  if (tag == Tag::kStreamHeader && !streams.contains(id)) {
    if (streams.size() == kMaxStreams)
      fail("it has over {} streams, which is the limit. Record fewer.", kMaxStreams);
    try {
      LslDescription description = parse_lsl_description(bytes);
      if (rate_hz > 0 && lacks_only_rate(description)) description.nominal_rate_hz = rate_hz;
      streams.emplace(id, XdfStream{std::move(description)});
    } catch (const InputError& error) {
      warnings.push_back(fmt::format("Stream {} is left out: {}.", id, error.what()));
    }
  }
  const auto found = streams.find(id);
  if (found == streams.end()) return true;
  XdfStream& stream = found->second;
  stream.has_footer |= tag == Tag::kStreamFooter;
  if (tag == Tag::kClockOffset && bytes.size() >= 16) {
    const ClockOffset offset{end_offset, load_field<double>(bytes, 0),
                             load_field<double>(bytes, 8)};
    if (std::abs(offset.stream_time_s) < kMaxStampS && std::abs(offset.offset_s) < kMaxStampS)
      stream.clock_offsets.push_back(offset);
  }
  return tag != Tag::kSamples || index_samples(bytes, end_offset, stream);
}

// Returns the offset just after the next boundary chunk, or the file's size if there is none.
uint64_t after_next_boundary(const InputFile& file, uint64_t offset) {
  constexpr size_t kStepBytes = 1 << 16;
  for (; offset < file.size(); offset += kStepBytes) {
    const size_t found =
        file.read(offset, std::min<uint64_t>(file.size() - offset, kStepBytes + kBoundary.size()))
            .find(kBoundary);
    if (found != std::string::npos) return offset + found + kBoundary.size();
  }
  return file.size();
}

}  // namespace

bool XdfStream::is_signal() const {
  return description.sample_type && description.nominal_rate_hz > 0 && !is_marker_type(description);
}

bool lacks_only_rate(const LslDescription& description) {
  return description.sample_type && description.nominal_rate_hz == 0 &&
         !is_marker_type(description) &&
         (description.channels.size() > 1 || lower_case(description.type) == "eeg");
}

std::map<uint32_t, XdfStream> index_xdf(const InputFile& file, double rate_hz,
                                        std::vector<std::string>& warnings) {
  std::map<uint32_t, XdfStream> streams;
  size_t n_damaged = 0;
  for (uint64_t offset = 4; offset < file.size();) {
    const std::string prefix = file.read(offset, std::min<uint64_t>(file.size() - offset, 9));
    std::string_view rest = prefix;
    const uint64_t n_claimed = take_length(rest).value_or(0);
    const uint64_t start = offset + prefix.size() - rest.size();
    const uint64_t n_held = std::min(n_claimed, file.size() - start);
    // The last chunk may be cut short. One with a boundary after it has a damaged length.
    const bool is_readable =
        n_claimed <= kMaxChunkBytes &&
        (n_held == n_claimed || after_next_boundary(file, start) == file.size());
    if (is_readable &&
        index_chunk(file.read(start, n_held), start + n_held, rate_hz, streams, warnings) &&
        n_held == n_claimed) {
      offset = start + n_held;
    } else {
      offset = after_next_boundary(file, offset + 1);
      ++n_damaged;
      for (auto& [id, stream] : streams) stream.lost_samples = true;
    }
  }
  if (n_damaged > 0)
    warnings.push_back(fmt::format(
        "The file is damaged or cut short in {} places. Every whole sample around them is read.",
        n_damaged));
  return streams;
}

}  // namespace ambula
