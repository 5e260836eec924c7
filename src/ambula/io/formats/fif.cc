// A FIF file is a chain of tags. Each has four big-endian integers (kind, type, size and the place
// of the next) and then its data. Tags of two kinds open and close blocks. The numbers below are
// those of the FIFF dictionary.
#include "ambula/io/formats/fif.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "ambula/core/text.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/event_clock.h"
#include "ambula/io/event_labels.h"
#include "ambula/io/formats/bytes.h"
#include "ambula/io/formats/edf_annotations.h"
#include "ambula/io/formats/frame_reader.h"
#include "ambula/io/formats/unpacking.h"
#include "ambula/io/limits.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

constexpr size_t kTagBytes = 16;
constexpr size_t kChannelBytes = 96;
constexpr size_t kMaxBlockDepth = 100;

enum class Kind : int32_t {
  kBlockStart = 104,
  kBlockEnd = 105,
  kReferenceRole = 115,
  kSamplingRate = 201,
  kChannel = 203,
  kDate = 204,
  kComment = 206,
  kFirstSample = 208,
  kLongName = 258,
  kBuffer = 300,
  kSkippedBuffers = 301,
  kEpochMatrix = 302,
  kNameList = 3507,
  kEventList = 3561,
  kOnsets = 3568,
  kEnds = 3569,
  kRawSamplingRate = 3803
};

enum class BlockKind : int32_t {
  kNone = 0,
  kMeasurementInfo = 101,
  kRawData = 102,
  kEvoked = 104,
  kContinuousData = 112,
  kChannelDetails = 113,
  kReference = 118,
  kShieldedRawData = 119,
  kBadChannels = 359,
  kEvents = 361,
  kEpochs = 373,
  kAnnotations = 3810
};

template <typename T>
T load_big_endian(std::string_view bytes, size_t offset = 0) {
  const T stored = load_field<T>(bytes, offset);
  std::string reversed(bytes_in(stored));
  std::ranges::reverse(reversed);
  return load_field<T>(reversed, 0);
}

struct Tag {
  Kind kind;
  int32_t type = 0;
  uint64_t offset = 0;  // This is where its data starts.
  uint64_t n_bytes = 0;
};

// A buffer of raw data is [sample][channel], and an epoch is [channel][sample].
struct Buffer {
  uint64_t offset = 0;
  size_t n_samples = 0;
  SampleType type = SampleType::kFloat32;
};

SampleType sample_type(int32_t code) {
  using enum SampleType;
  static const std::map<int32_t, SampleType> types{
      {2, kInt16}, {16, kInt16}, {3, kInt32}, {4, kFloat32}, {5, kFloat64}};
  if (!types.contains(code))
    fail("its samples have the type {}, which is no real number. Save them as floats.", code);
  return types.at(code);
}

// MNE joins names with colons, and spells out a colon inside one.
std::vector<std::string> split_names(std::string_view text) {
  constexpr std::string_view kColon = "{COLON}";
  std::vector<std::string> names = split(text, ':');
  for (std::string& name : names) {
    for (size_t at = name.find(kColon); at != std::string::npos; at = name.find(kColon, at))
      name.replace(at, kColon.size(), ":");
  }
  return names;
}

class FifReader : public SegmentedReader, public DeclaredTypes {
 public:
  explicit FifReader(const std::string& path) : file_(open_unpacked(path)) {
    info_.format = "FIF";
    read_tags();
    if (buffers_.empty() && !info_.warnings.empty())
      fail("it ends before its signal is whole. It is cut short; copy it again from its source.");
    if (buffers_.empty())
      fail("it holds no signal. Give the file that raw.save() or epochs.save() wrote.");
    const double rate_hz = info_.sampling_rate_hz;
    if (!(rate_hz >= kMinSamplingRateHz && rate_hz <= kMaxSamplingRateHz))
      fail("its sampling rate is {:g} Hz. It is damaged; save it again.", rate_hz);
    for (Channel& channel : info_.channels) channel.sampling_rate_hz = rate_hz;
    for (Break& at : breaks_) at.gap_s /= rate_hz;
    for (size_t c = 0; c < info_.channels.size(); ++c) {
      if (bad_names_.contains(info_.channels[c].name) || bad_names_.contains(short_names_[c]))
        info_.bad_channels.push_back(c);
    }
    if (has_epochs_) {
      place_epochs();
    } else {
      place_raw_data();
    }
  }

 private:
  void place_raw_data() {
    const double rate_hz = info_.sampling_rate_hz;
    // The samples are numbered from the start of the measurement, which the annotations count from.
    const double first_s = first_sample_ / rate_hz;
    info_.clock.first_stamp_s = first_s;
    if (date_s_) info_.clock.start_date_s = *date_s_ + first_s;
    info_.events = annotations(first_s);
    // MNE marks where it joined two recordings.
    const Timeline timeline(segments_between(breaks_, n_samples_, rate_hz), rate_hz);
    for (const Event& event : info_.events) {
      if (event.label == kJoinLabel)
        breaks_.push_back({std::round(timeline.position(event.onset_s))});
    }
    info_.segments = segments_between(breaks_, n_samples_, rate_hz);
    if (is_split_) keep_events_of_part(timeline.time_s(n_samples_), rate_hz, info_.events);
  }

  // Each epoch is a segment, with a cue from its event to its end. Here `first_sample_` counts from
  // the event, and the list of events counts the samples of the raw file.
  void place_epochs() {
    const double rate_hz = info_.sampling_rate_hz;
    if (event_list_.size() != 3 * buffers_.size())
      fail("it has {} epochs and {} events. It is damaged; save it again.", buffers_.size(),
           event_list_.size() / 3);
    const double length_s = buffers_[0].n_samples / rate_hz;
    const double first_s = first_sample_ / rate_hz;
    const double cue_s = -first_s < length_s ? std::max(-first_s, 0.0) : 0;
    std::vector<Event> marks = annotations(0);
    std::erase_if(marks, [](const Event& mark) { return !marks_bad_signal(mark.label); });
    size_t n_overlapping = 0;
    double raw_start_s = -HUGE_VAL;
    for (size_t i = 0; i < buffers_.size() && info_.events.size() <= kMaxEvents; ++i) {
      const double onset_s = i * buffers_[i].n_samples / rate_hz;
      const double code = event_list_[3 * i + 2];
      const auto name = event_names_.find(fmt::format("{}", code));
      info_.segments.push_back({onset_s, buffers_[i].n_samples});
      info_.events.push_back({onset_s + cue_s, length_s - cue_s,
                              name == event_names_.end() ? fmt::format("{}", code) : name->second});
      const double before_s =
          std::exchange(raw_start_s, event_list_[3 * i] / raw_rate_hz_.value_or(rate_hz) + first_s);
      n_overlapping += std::abs(raw_start_s - before_s) < length_s - 1.5 / rate_hz ? 1 : 0;
      for (const Event& mark : marks) {
        const double from_s = std::max(mark.onset_s - raw_start_s, 0.0);
        const double to_s = std::min(mark.onset_s + mark.duration_s - raw_start_s, length_s);
        if (from_s < to_s) info_.events.push_back({onset_s + from_s, to_s - from_s, mark.label});
      }
    }
    if (n_overlapping > 0)
      info_.warnings.push_back(fmt::format(
          "{} epochs share samples with the one before, so a held-out trial is not wholly unseen. "
          "Give the raw file, or cut shorter epochs.",
          n_overlapping));
  }

  std::string data_of(const Tag& tag) const {
    if (tag.n_bytes > kMaxHeaderBytes) fail("a tag is too long. It is damaged; save it again.");
    return file_.read(tag.offset, tag.n_bytes);
  }
  int32_t integer(const Tag& tag) const { return load_big_endian<int32_t>(data_of(tag)); }

  std::vector<double> numbers(const Tag& tag) const {
    const SampleType type = sample_type(tag.type);
    std::string bytes = data_of(tag);
    std::vector<double> values;
    for (size_t at = 0; at + bytes_of(type) <= bytes.size(); at += bytes_of(type)) {
      std::reverse(&bytes[at], &bytes[at] + bytes_of(type));
      values.push_back(decode_sample(type, &bytes[at]));
    }
    return values;
  }

  // A date is seconds since 1970, and then microseconds. MNE writes 0 and 2^31 - 1 for none.
  std::optional<double> date(const Tag& tag) const {
    const std::vector<double> parts = numbers(tag);
    if (parts.empty() || !(std::abs(parts[0]) < kMaxStampS) || parts.back() == INT32_MAX) return {};
    return parts[0] + (parts.size() > 1 && std::isfinite(parts[1]) ? parts[1] / 1e6 : 0);
  }

  void read_tags() {
    std::vector<BlockKind> blocks{BlockKind::kNone};
    bool is_cut = false;
    for (uint64_t at = 0; at + kTagBytes <= file_.size() && !is_cut;) {
      const std::string head = file_.read(at, kTagBytes);
      Tag tag{static_cast<Kind>(load_big_endian<int32_t>(head)), load_big_endian<int32_t>(head, 4),
              at + kTagBytes, load_big_endian<uint32_t>(head, 8)};
      is_cut = tag.n_bytes > file_.size() - tag.offset;
      if (is_cut && tag.kind != Kind::kBuffer) break;
      tag.n_bytes = std::min(tag.n_bytes, file_.size() - tag.offset);
      if (tag.kind == Kind::kBlockStart) {
        if (blocks.size() > kMaxBlockDepth) fail("its blocks nest too deeply. It is damaged.");
        blocks.push_back(static_cast<BlockKind>(integer(tag)));
        if (blocks.back() == BlockKind::kEvoked)
          fail("it holds MNE's averages, and no single trials. Give the raw file or the epochs.");
      } else if (tag.kind == Kind::kBlockEnd) {
        if (blocks.size() > 1) blocks.pop_back();
      } else {
        read_tag(tag, blocks.back());
      }
      const auto next = load_big_endian<int32_t>(head, 12);
      if (next < 0) break;
      // A chain that leads backwards would never end.
      at = std::max<uint64_t>(next, tag.offset + tag.n_bytes);
    }
    if (is_cut || blocks.size() > 1)
      info_.warnings.emplace_back("The file is unfinished. Every whole sample is read.");
  }

  void read_tag(const Tag& tag, BlockKind block) {
    constexpr int32_t kNextFileRole = 2;
    using enum BlockKind;
    if (block == kMeasurementInfo && buffers_.empty()) {
      if (tag.kind == Kind::kChannel) add_channel(data_of(tag));
      if (tag.kind == Kind::kDate) date_s_ = date(tag);
      if (tag.kind == Kind::kSamplingRate && tag.n_bytes >= 8 && tag.type == 5)
        info_.sampling_rate_hz = numbers(tag)[0];
      else if (tag.kind == Kind::kSamplingRate)
        info_.sampling_rate_hz = load_big_endian<float>(data_of(tag));
    } else if (block == kRawData || block == kContinuousData || block == kShieldedRawData) {
      if (tag.kind == Kind::kFirstSample) first_sample_ = integer(tag);
      if (tag.kind == Kind::kSkippedBuffers) n_skipped_buffers_ += std::max(integer(tag), 0);
      if (tag.kind == Kind::kBuffer && !has_epochs_) add_buffer(tag);
    } else if (block == kEpochs) {
      if (tag.kind == Kind::kFirstSample) first_sample_ = integer(tag);
      if (tag.kind == Kind::kRawSamplingRate) raw_rate_hz_ = load_big_endian<float>(data_of(tag));
      if (tag.kind == Kind::kEpochMatrix && buffers_.empty()) add_epochs(tag);
    } else if (block == kEvents) {
      if (tag.kind == Kind::kEventList) event_list_ = numbers(tag);
      if (tag.kind == Kind::kComment) name_events(data_of(tag));
    } else if (block == kAnnotations) {
      if (tag.kind == Kind::kOnsets) onsets_s_ = numbers(tag);
      if (tag.kind == Kind::kEnds) ends_s_ = numbers(tag);
      if (tag.kind == Kind::kComment) labels_ = split_names(data_of(tag));
      if (tag.kind == Kind::kDate) annotations_date_s_ = date(tag);
    } else if (block == kChannelDetails && tag.kind == Kind::kLongName) {
      if (n_long_names_ < info_.channels.size())
        info_.channels[n_long_names_++].name = data_of(tag);
    } else if (block == kBadChannels && tag.kind == Kind::kNameList) {
      for (std::string& name : split_names(data_of(tag))) bad_names_.insert(std::move(name));
    } else if (block == kReference && tag.kind == Kind::kReferenceRole) {
      is_split_ = true;
      if (integer(tag) == kNextFileRole)
        info_.warnings.emplace_back(
            "The recording goes on in another file, which is not read with it. Give that one too.");
    }
  }

  // The text is "left:1;right:2".
  void name_events(std::string_view text) {
    for (const std::string& entry : split(text, ';')) {
      if (const size_t colon = entry.rfind(':'); colon != std::string::npos)
        event_names_.emplace(entry.substr(colon + 1), entry.substr(0, colon));
    }
  }

  void add_channel(std::string_view bytes) {
    static const std::map<int32_t, ChannelKind> kinds{{2, ChannelKind::kEeg},
                                                      {3, ChannelKind::kTrigger},
                                                      {202, ChannelKind::kEog},
                                                      {302, ChannelKind::kEmg},
                                                      {402, ChannelKind::kEcg}};
    static const std::map<int32_t, std::string> units{{107, "V"}, {112, "T"}, {201, "T/m"}};
    if (bytes.size() < kChannelBytes || info_.channels.size() == kMaxChannels)
      fail("its list of channels is damaged, or is longer than {}. Save it again.", kMaxChannels);
    const auto kind = kinds.find(load_big_endian<int32_t>(bytes, 8));
    const auto unit = units.find(load_big_endian<int32_t>(bytes, 72));
    const std::string_view name = bytes.substr(80, 16);
    Channel channel{std::string(name.substr(0, name.find('\0'))),
                    kind == kinds.end() ? ChannelKind::kOther : kind->second,
                    unit == units.end() ? "" : unit->second};
    // MNE gives a trigger channel the unit of volts, though it holds codes.
    if (channel.kind == ChannelKind::kTrigger) channel.unit.clear();
    short_names_.emplace_back(trim(channel.name));
    types_.emplace_back(to_string(channel.kind));
    info_.channels.push_back(std::move(channel));
    ranges_.push_back(load_big_endian<float>(bytes, 12));
    calibrations_.push_back(load_big_endian<float>(bytes, 16));
  }

  // A matrix ends with its sizes, from the fastest to the slowest, and then their number.
  void add_epochs(const Tag& tag) {
    constexpr int32_t kMatrixFlag = 0x40000000;
    constexpr size_t kSizesBytes = 16;
    const SampleType type = sample_type(tag.type & ~kMatrixFlag);
    const uint64_t n_bytes = tag.n_bytes - std::min<uint64_t>(tag.n_bytes, kSizesBytes);
    const std::string sizes = file_.read(tag.offset + n_bytes, tag.n_bytes - n_bytes);
    const auto size = [&](size_t i) -> size_t { return load_big_endian<uint32_t>(sizes, 4 * i); };
    const uint64_t epoch_bytes = size(0) * info_.channels.size() * bytes_of(type);
    if (size(3) != 3 || size(1) != info_.channels.size() || epoch_bytes == 0 ||
        n_bytes % epoch_bytes != 0 || n_bytes / epoch_bytes != size(2))
      fail("its epochs are not of the size that it gives. It is damaged; save it again.");
    for (uint64_t at = 0; at < n_bytes; at += epoch_bytes)
      buffers_.push_back({tag.offset + at, size(0), type});
    has_epochs_ = !buffers_.empty();
  }

  void add_buffer(const Tag& tag) {
    if (info_.channels.empty())
      fail("it has samples but no channels. It is damaged; save it again.");
    const SampleType type = sample_type(tag.type);
    const size_t n_samples = tag.n_bytes / (bytes_of(type) * info_.channels.size());
    if (n_samples == 0) return;
    const double n_skipped = std::exchange(n_skipped_buffers_, 0) * n_samples;
    if (buffers_.empty()) first_sample_ += n_skipped;
    // The gap counts samples until the rate is known.
    if (n_skipped > 0) breaks_.push_back({static_cast<double>(n_samples_), n_skipped});
    buffers_.push_back({tag.offset, n_samples, type});
    n_samples_ += n_samples;
  }

  std::vector<Event> annotations(double first_s) {
    if (onsets_s_.empty()) return {};
    if (ends_s_.size() != onsets_s_.size() || labels_.size() != onsets_s_.size()) {
      info_.warnings.push_back(
          fmt::format("Its {} annotations are damaged, and cannot be read.", onsets_s_.size()));
      return {};
    }
    const double shift_s = date_s_ && annotations_date_s_ ? *annotations_date_s_ - *date_s_ : 0;
    std::vector<Event> events;
    events.reserve(onsets_s_.size());
    for (size_t i = 0; i < onsets_s_.size(); ++i)
      events.push_back({onsets_s_[i] + shift_s - first_s, ends_s_[i] - onsets_s_[i], labels_[i]});
    return events;
  }

  // Returns values of a buffer, in little-endian order.
  std::string values_of(const Buffer& buffer, size_t first, size_t n_values) const {
    const size_t width = bytes_of(buffer.type);
    std::string bytes = file_.read(buffer.offset + first * width, n_values * width);
    for (auto value = bytes.begin(); value != bytes.end(); value += width)
      std::reverse(value, value + width);
    return bytes;
  }

  void read(size_t /*first*/, std::vector<std::vector<float>>& samples) override {
    const size_t n_channels = samples.size();
    for (size_t s = 0; s < samples[0].size();) {
      const Buffer& buffer = buffers_.at(buffer_);
      const size_t width = bytes_of(buffer.type);
      const size_t n = std::min(samples[0].size() - s, buffer.n_samples - n_read_in_buffer_);
      const std::string frames =
          has_epochs_ ? "" : values_of(buffer, n_read_in_buffer_ * n_channels, n * n_channels);
      for (size_t c = 0; c < n_channels; ++c) {
        const std::span<float> values = std::span(samples[c]).subspan(s, n);
        // A channel's range applies to raw data only.
        if (has_epochs_) {
          decode_samples(buffer.type,
                         values_of(buffer, c * buffer.n_samples + n_read_in_buffer_, n).data(),
                         width, {calibrations_[c]}, values);
        } else {
          decode_samples(buffer.type, &frames[c * width], n_channels * width,
                         {ranges_[c] * calibrations_[c]}, values);
        }
      }
      s += n;
      n_read_in_buffer_ = (n_read_in_buffer_ + n) % buffer.n_samples;
      if (n_read_in_buffer_ == 0) ++buffer_;
    }
  }

  InputFile file_;
  std::vector<double> ranges_;
  std::vector<double> calibrations_;
  bool has_epochs_ = false;
  std::vector<Buffer> buffers_;
  size_t buffer_ = 0;
  size_t n_read_in_buffer_ = 0;

  // These gather what the tags say, which comes in no fixed order.
  size_t n_samples_ = 0;
  double first_sample_ = 0;
  double n_skipped_buffers_ = 0;
  size_t n_long_names_ = 0;
  std::vector<Break> breaks_;
  std::optional<double> date_s_;
  std::optional<double> annotations_date_s_;
  std::vector<double> onsets_s_;
  std::vector<double> ends_s_;
  std::vector<std::string> labels_;
  std::vector<std::string> short_names_;  // The list of bad channels may use these.
  std::set<std::string> bad_names_;
  bool is_split_ = false;
  std::optional<double> raw_rate_hz_;
  std::vector<double> event_list_;  // Each event has a sample, the code before it, and its code.
  std::map<std::string, std::string> event_names_;  // The keys are the codes.
};

}  // namespace

// The first tag is the file's identifier, of kind 100, type 31 and 20 bytes.
bool is_fif(std::string_view head) {
  constexpr std::string_view kSignature("\0\0\0\x64\0\0\0\x1F\0\0\0\x14", 12);
  return head.starts_with(kSignature) || gunzip_start(head).starts_with(kSignature);
}

std::unique_ptr<RecordingReader> open_fif(const std::string& path, const ReadOptions& /*options*/) {
  return std::make_unique<FifReader>(path);
}

}  // namespace ambula
