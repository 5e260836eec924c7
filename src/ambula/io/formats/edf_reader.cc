#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/formats/edf.h"
#include "ambula/io/formats/edf_annotations.h"
#include "ambula/io/formats/record_reader.h"
#include "ambula/io/formats/resegment.h"
#include "ambula/io/limits.h"
#include "ambula/io/table_cells.h"
#include "ambula/io/timeline.h"
#include "ambula/io/trigger_events.h"

namespace ambula {
namespace {

// The fixed header has this size, and so has each signal's part of the rest.
constexpr size_t kBlockBytes = 256;
// The field for this count has eight digits.
constexpr size_t kMaxSamplesInRecord = 99'999'999;
constexpr double kMaxRecordCount = 1e15;
// A record's time must be off by more than this, and by over half a sample, to show a gap.
constexpr double kLeastGapS = 1e-4;

// Some writers follow their locale, and use a decimal comma.
std::optional<double> number_in(std::string_view field) {
  std::string text(field);
  std::ranges::replace(text, ',', '.');
  return parse_number(text);
}

size_t count_in(std::string_view field, std::string_view what, size_t most) {
  const auto value = number_in(field);
  if (!value || *value < 0 || *value > most || *value != std::floor(*value)) {
    fail(
        "its header gives '{}' as the {}, which must be a whole number up to {}. It is damaged; "
        "export it again.",
        trim(field), what, most);
  }
  return static_cast<size_t>(*value);
}

// `text` is the date "dd.mm.yy", followed directly by the time "hh.mm.ss". Years run from 1985.
// Returns the seconds since 1970, or nothing if it is no date.
std::optional<double> parse_start(std::string_view text) {
  const auto field = [&](size_t at) { return parse_number(text.substr(at, 2)).value_or(-1); };
  if (field(6) < 0 || field(8) > 23 || field(11) > 59 || field(14) > 60) return {};
  return parse_clock_time(fmt::format("{:.0f}-{:02.0f}-{:02.0f} {}:{}:{}",
                                      field(6) + (field(6) < 85 ? 2000 : 1900), field(3), field(0),
                                      field(8), field(11), field(14)));
}

struct EdfHeader {
  RecordLayout layout;
  RecordingInfo info;
  std::vector<std::string> transducers;
  std::vector<RecordSignal> annotations;
  std::optional<RecordSignal> status;  // This is BioSemi's trigger channel.
};

void read_signal_headers(const InputFile& file, size_t n_signals, SampleType type, double record_s,
                         EdfHeader& header) {
  const std::string bytes = file.read(kBlockBytes, n_signals * kBlockBytes);
  header.layout.header_bytes = (n_signals + 1) * kBlockBytes;
  for (size_t s = 0; s < n_signals; ++s) {
    const auto field = [&](size_t at, size_t width) {
      return trim(std::string_view(bytes).substr(at * n_signals + s * width, width));
    };
    const auto number = [&](size_t at) { return number_in(field(at, 8)).value_or(NAN); };
    RecordSignal signal{header.layout.record_bytes,
                        count_in(field(216, 8), "samples in a record", kMaxSamplesInRecord), type};
    header.layout.record_bytes += signal.n_samples * bytes_of(type);
    const std::string label = lower_case(field(0, 16));
    if (label == "edf annotations" || label == "bdf annotations") {
      header.annotations.push_back(signal);
      continue;
    }
    Channel channel{.name = std::string(field(0, 16)),
                    .unit = std::string(field(96, 8)),
                    .sampling_rate_hz = signal.n_samples / record_s};
    header.transducers.emplace_back(field(16, 80));
    channel.kind = kind_from_words(field(16, 80)).value_or(ChannelKind::kEeg);
    if (type == SampleType::kInt24 && label == "status") {
      header.status = signal;  // It holds bit flags, so its ranges are ignored.
    } else {
      signal.calibration = calibrate({number(104), number(112), number(120), number(128)}, channel,
                                     header.info.warnings);
    }
    header.layout.signals.push_back(signal);
    header.info.channels.push_back(channel);
  }
}

std::string read_signal(const InputFile& file, const RecordLayout& layout, size_t record,
                        const RecordSignal& signal) {
  return file.read(layout.header_bytes + record * layout.record_bytes + signal.offset_bytes,
                   signal.n_samples * bytes_of(signal.type));
}

// Sets the events and the segments in `header.info`, with times from the start of the first record.
void read_annotations(const InputFile& file, size_t n_records, double record_s, bool may_have_gaps,
                      EdfHeader& header) {
  RecordingInfo& info = header.info;
  const double fastest_hz =
      std::ranges::max(info.channels, {}, &Channel::sampling_rate_hz).sampling_rate_hz;
  double first_s = 0;
  double expected_s = 0;
  size_t n_unreadable = 0;
  info.segments = {{0, 0}};
  for (size_t record = 0; record < n_records; ++record) {
    const size_t n_earlier_events = info.events.size();
    std::optional<double> time_s;
    for (const RecordSignal& signal : header.annotations) {
      const auto found_s = parse_annotations(read_signal(file, header.layout, record, signal),
                                             info.events, n_unreadable);
      if (!time_s) time_s = found_s;
    }
    if (record == 0) expected_s = first_s = time_s.value_or(0);
    // Each record is compared with the one before, so that rounded durations do not add up to a
    // gap.
    const double step_s = time_s.value_or(expected_s) - expected_s;
    const double tolerance_s = std::max(0.5 / fastest_hz, kLeastGapS);
    const auto is_join = [&](const Event& event) {
      return event.label == kJoinLabel && std::abs(event.onset_s - *time_s) <= tolerance_s;
    };
    const bool has_join =
        record > 0 && time_s &&
        std::any_of(info.events.begin() + n_earlier_events, info.events.end(), is_join);
    if (has_join || (may_have_gaps && std::abs(step_s) > tolerance_s)) {
      const double end_s = info.segments.back().onset_s + info.segments.back().n_samples * record_s;
      info.segments.push_back({std::max(*time_s - first_s, end_s), 0});
    }
    expected_s += step_s + record_s;
    ++info.segments.back().n_samples;
  }
  for (Event& event : info.events) event.onset_s -= first_s;
  if (info.clock.start_date_s) *info.clock.start_date_s += first_s;
  if (n_unreadable > 0)
    info.warnings.push_back(
        fmt::format("{} annotations are unreadable. Those without an onset are left out, and the "
                    "others have no duration. Export the file again.",
                    n_unreadable));
}

// Adds an event wherever the low 16 bits of Status change to a code other than 0, unless an
// annotation already holds that event. Bits that rest high are taken off.
void read_status_events(const InputFile& file, double record_s, EdfHeader& header) {
  const RecordSignal& signal = *header.status;
  const double rate_hz = signal.n_samples / record_s;
  std::set<std::pair<double, std::string>> annotated;
  for (const Event& event : header.info.events)
    annotated.emplace(std::round(event.onset_s * rate_hz), event.label);
  const std::vector<Segment>& segments = header.info.segments;
  std::vector<float> codes(signal.n_samples);
  std::vector<CodeRun> runs;
  size_t record = 0;
  for (size_t segment = 0; segment < segments.size(); ++segment) {
    for (size_t r = 0; r < segments[segment].n_samples && runs.size() <= kMaxEvents; ++r) {
      decode_samples(SampleType::kUint16, read_signal(file, header.layout, record++, signal).data(),
                     3, {}, codes);
      for (size_t s = 0; s < codes.size(); ++s) {
        const auto code = static_cast<int64_t>(codes[s]);
        if (runs.empty() || runs.back().code != code)
          runs.push_back({segment, r * codes.size() + s, 0, code});
        ++runs.back().n_samples;
      }
    }
  }
  if (runs.size() < 2) return;
  const int64_t resting_bits = resting_high_bits(runs);
  if (resting_bits != 0) header.info.warnings.push_back(describe_masking("Status", resting_bits));
  for (const CodeRun& run : std::span(runs).subspan(1)) {
    const Event event{segments[run.segment].onset_s + run.first / rate_hz, 0,
                      std::to_string(run.code & ~resting_bits)};
    if (event.label != "0" &&
        !annotated.contains({std::round(event.onset_s * rate_hz), event.label}))
      header.info.events.push_back(event);
  }
}

// BioSemi's recorder raises bit 16 of Status when it starts to save, and so after each pause. In
// its files the bits for the speed and the model never change, which tells them from other
// programs'.
std::vector<Break> find_pauses(const InputFile& file, size_t n_records, const EdfHeader& header) {
  constexpr unsigned kEpochBit = 0x01;
  constexpr unsigned kSteadyBits = 0xAE;
  std::vector<Break> pauses;
  unsigned before = 0;
  size_t position = 0;
  for (size_t record = 0; record < n_records && pauses.size() < kMaxEvents; ++record) {
    const std::string bytes = read_signal(file, header.layout, record, *header.status);
    for (size_t at = 2; at < bytes.size(); at += 3, ++position) {
      const unsigned flags = static_cast<unsigned char>(bytes[at]);
      if (position > 0 && ((flags ^ before) & kSteadyBits) != 0) return {};
      if (position > 0 && (flags & ~before & kEpochBit) != 0)
        pauses.push_back({static_cast<double>(position)});
      before = flags;
    }
  }
  return pauses;
}

// `records` is one segment, and has a channel at `rate_hz` whose samples `pauses` count.
std::unique_ptr<RecordingReader> split_at(const std::vector<Break>& pauses, size_t n_samples,
                                          double rate_hz,
                                          std::unique_ptr<RecordingReader> records) {
  RecordingInfo info = records->info();
  info.sampling_rate_hz = rate_hz;
  info.segments = segments_between(pauses, n_samples, rate_hz);
  info.warnings.push_back(fmt::format(
      "Status shows that the recording was paused, first at {:g} s. The file does not say for how "
      "long, so its times skip the pauses.",
      pauses[0].position / rate_hz));
  return resegment(std::move(records), std::move(info));
}

}  // namespace

bool is_edf(std::string_view head) {
  if (head.size() >= 8 && head[0] == '0' && trim(head.substr(0, 8)) == "0") return true;
  // Some writers put other text in the version's place. The header's two sizes still show EDF.
  if (head.size() < kBlockBytes || is_bdf(head)) return false;
  const auto n_signals = parse_number(head.substr(252, 4));
  return n_signals >= 1 && parse_number(head.substr(184, 8)) == (*n_signals + 1) * kBlockBytes &&
         number_in(head.substr(244, 8)) &&
         head.substr(0, kBlockBytes).find('\n') == std::string::npos;
}

bool is_bdf(std::string_view head) { return head.starts_with("\377BIOSEMI"); }

std::unique_ptr<RecordingReader> open_edf(const std::string& path, const ReadOptions& options) {
  InputFile file(path);
  const std::string fixed = file.read(0, kBlockBytes);
  const std::string variant = fixed.substr(195, 2);
  const size_t n_signals = count_in(fixed.substr(252, 4), "number of signals", kMaxChannels);
  const double record_s = number_in(fixed.substr(244, 8)).value_or(0);

  EdfHeader header;
  RecordingInfo& info = header.info;
  info.format =
      (is_bdf(fixed) ? "BDF" : "EDF") + (variant == "+C" || variant == "+D" ? variant : "");
  read_signal_headers(file, n_signals, is_bdf(fixed) ? SampleType::kInt24 : SampleType::kInt16,
                      record_s, header);
  if (info.channels.empty())
    fail("it holds annotations only, and no signal. Give the file with the EEG.");
  if (!(record_s > 0)) {
    fail(
        "its header gives '{}' as the duration of a record, so the sampling rate is unknown. It is "
        "damaged; export it again.",
        trim(fixed.substr(244, 8)));
  }
  if (!is_bdf(fixed) && trim(fixed.substr(0, 8)) != "0")
    info.warnings.emplace_back("The header's version is not 0. The rest is EDF, and is read so.");
  info.clock.start_date_s = parse_start(std::string_view(fixed).substr(168, 16));
  if (!info.clock.start_date_s)
    info.warnings.emplace_back("The start date or time is not valid. No sample depends on it.");
  const double n_claimed =
      std::clamp(number_in(fixed.substr(236, 8)).value_or(-1), -1.0, kMaxRecordCount);
  const size_t n_counted =
      count_records(file, header.layout, static_cast<int64_t>(n_claimed), info.warnings);
  // Nothing follows an EDF's records, so more of them mean that the count is stale.
  const size_t n_records = (file.size() - header.layout.header_bytes) / header.layout.record_bytes;
  if (n_records > n_counted) {
    info.warnings.push_back(
        fmt::format("The file is unfinished: {} whole records follow the {} that its header "
                    "counts. They are read too.",
                    n_records - n_counted, n_counted));
  }
  info.sampling_rate_hz = 1 / record_s;
  read_annotations(file, n_records, record_s, variant == "+D", header);
  if (header.status && options.trigger.empty()) read_status_events(file, record_s, header);
  const std::vector<Break> pauses = header.status && info.segments.size() == 1
                                        ? find_pauses(file, n_records, header)
                                        : std::vector<Break>();
  auto reader = read_records(std::move(file), std::move(header.layout), std::move(info));
  if (!pauses.empty()) {
    const size_t n_in_record = header.status.value().n_samples;
    reader = split_at(pauses, n_records * n_in_record, n_in_record / record_s, std::move(reader));
  }
  return with_declared_types(std::move(reader), std::move(header.transducers));
}

}  // namespace ambula
