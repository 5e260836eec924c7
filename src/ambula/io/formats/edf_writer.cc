#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/conventions.h"
#include "ambula/io/formats/edf.h"
#include "ambula/io/formats/edf_annotations.h"
#include "ambula/io/formats/record_writer.h"
#include "ambula/io/summary.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

constexpr size_t kNumberWidth = 8;
// The field for this count has eight digits.
constexpr size_t kMaxRecords = 99'999'999;
// EEG with a coarser resolution than this gets a warning.
constexpr double kCoarseUv = 1;
// The physical range first extends beyond the samples by this share of their range, and by at least
// kLeastMargin, in the channel's unit.
constexpr double kMarginShare = 0.01;
constexpr double kLeastMargin = 1e-5;
// Valid samples stay at least this share of their largest magnitude away from the range's ends.
constexpr double kClearanceShare = 1e-6;

std::string number_field(double value) {
  for (int decimals = 6; decimals >= 0; --decimals) {
    std::string text = fmt::format("{:.{}f}", value, decimals);
    if (decimals > 0) text.erase(text.find_last_not_of('0') + 1);
    if (text.ends_with('.')) text.pop_back();
    if (text.size() <= kNumberWidth) return text;
  }
  return fmt::format("{:.1e}", value);
}

double as_stored(double value) { return *parse_number(number_field(value)); }

// Headers are ASCII.
std::string text_field(std::string text, size_t width) {
  std::ranges::replace_if(text, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  text.resize(width, ' ');
  return text;
}

struct Signal {
  Channel channel;
  size_t n_samples = 0;
  double physical_min = -1;
  double physical_max = 1;
};

// Chooses a physical range whose ends no valid sample reaches, because invalid samples are stored
// at the ends.
void choose_range(const ChannelSummary& summary, double digital_max, Signal& signal) {
  const bool has_valid = summary.min <= summary.max;
  double low = has_valid ? summary.min : 0;
  double high = has_valid ? summary.max : 0;
  if (signal.channel.kind == ChannelKind::kTrigger && !signal.channel.is_voltage() &&
      low >= -digital_max - 1 && high <= digital_max) {
    signal.physical_min = -digital_max - 1;  // Codes stay whole numbers.
    signal.physical_max = digital_max;
    return;
  }
  const bool needs_certain_rails = summary.n_not_finite + summary.n_saturated > 0;
  if (needs_certain_rails) {
    high = std::max({-low, high, kCertainRailUv});
    low = -high;
  }
  for (double margin = std::max(kMarginShare * (high - low), kLeastMargin);; margin *= 2) {
    signal.physical_min = as_stored(low - margin);
    signal.physical_max = needs_certain_rails ? -signal.physical_min : as_stored(high + margin);
    const double step = (signal.physical_max - signal.physical_min) / digital_max;
    const double clearance =
        std::max(step, kClearanceShare * std::max(std::abs(low), std::abs(high)));
    if (signal.physical_min < low - clearance && signal.physical_max > high + clearance) return;
  }
}

// Returns each record's annotations: its start time, and then the events that fall in it.
std::vector<std::string> annotations_by_record(const RecordingInfo& info, const RecordPlan& plan) {
  std::vector<std::string> records;
  records.reserve(plan.onsets_s.size());
  for (const double onset_s : plan.onsets_s) records.push_back(format_annotation({onset_s}));
  for (const size_t record : plan.joins)
    records[record] += format_annotation({plan.onsets_s[record], 0, std::string(kJoinLabel)});
  for (const Event& event : events_on_sample_clock(info)) {
    const size_t n_begun =
        std::ranges::upper_bound(plan.onsets_s, event.onset_s) - plan.onsets_s.begin();
    const size_t record = std::max<size_t>(n_begun, 1) - 1;
    const bool is_written =
        event.label == kJoinLabel && std::ranges::binary_search(plan.joins, record);
    if (!event.label.empty() && !is_written) records[record] += format_annotation(event);
  }
  return records;
}

std::string header_of(std::span<const Signal> signals, const RecordPlan& plan,
                      const std::string& variant, double digital_max) {
  std::string header = variant.starts_with("BDF") ? "\377BIOSEMI" : text_field("0", 8);
  header += text_field("X X X X", 80) + text_field("Startdate X X X X", 80) + "01.01.8500.00.00";
  header += fmt::format("{:<8}{:<44}{:<8}{:<8}{:<4}", 256 * (signals.size() + 1), variant,
                        plan.onsets_s.size(), number_field(plan.duration_s), signals.size());
  const auto add = [&](size_t width, auto field) {
    for (const Signal& signal : signals) header += text_field(field(signal), width);
  };
  add(16, [](const Signal& s) { return s.channel.name; });
  add(80, [&](const Signal& s) {
    return std::string(&s == &signals.back() ? "" : type_to_write(s.channel));
  });
  add(8, [](const Signal& s) { return s.channel.unit; });
  add(8, [](const Signal& s) { return number_field(s.physical_min); });
  add(8, [](const Signal& s) { return number_field(s.physical_max); });
  add(8, [&](const Signal&) { return number_field(-digital_max - 1); });
  add(8, [&](const Signal&) { return number_field(digital_max); });
  add(80, [](const Signal&) { return ""; });
  add(8, [](const Signal& s) { return std::to_string(s.n_samples); });
  add(32, [](const Signal&) { return ""; });
  return header;
}

void encode(const Signal& signal, std::span<const float> samples, size_t sample_bytes,
            double digital_max, std::string& bytes) {
  const double steps_per_unit = (2 * digital_max + 1) / (signal.physical_max - signal.physical_min);
  size_t at = bytes.size();
  bytes.resize(at + samples.size() * sample_bytes);
  for (const float sample : samples) {
    const double rail = sample >= signal.channel.rail_high ? digital_max : -digital_max - 1;
    const double digital = (sample - signal.physical_min) * steps_per_unit - digital_max - 1;
    const long code = std::lrint(signal.channel.is_valid(sample)
                                     ? std::clamp(digital, -digital_max - 1, digital_max)
                                     : rail);
    for (size_t b = 0; b < sample_bytes; ++b) bytes[at++] = static_cast<char>(code >> (8 * b));
  }
}

void warn_of_losses(const RecordingInfo& info, std::span<const Signal> signals,
                    const RecordingSummary& summary, double digital_max,
                    std::vector<std::string>& warnings) {
  std::vector<std::string> renamed;
  std::vector<std::string> coarse;
  size_t n_not_finite = 0;
  for (size_t c = 0; c < info.channels.size(); ++c) {
    const auto& [channel, n_samples, min, max] = signals[c];
    if (trim(text_field(channel.name, 16)) != channel.name) renamed.push_back(channel.name);
    if (channel.kind == ChannelKind::kEeg && (max - min) / (2 * digital_max) > kCoarseUv)
      coarse.push_back(channel.name);
    n_not_finite += summary.channels[c].n_not_finite;
  }
  if (!renamed.empty())
    warnings.push_back("Names hold 16 ASCII characters, which changes " + name_some(renamed) + ".");
  if (!coarse.empty())
    warnings.push_back("The resolution of " + name_some(coarse) +
                       " is coarser than 1 uV. Choose a format with more bits.");
  if (n_not_finite > 0)
    warnings.push_back(
        fmt::format("The format has no NaN, so {} samples are stored as saturated.", n_not_finite));
}

std::vector<std::string> write(const std::string& path, const OpenRecording& open,
                               const std::string& family, size_t sample_bytes) {
  OutputFile file(path);
  const RecordingSummary summary = summarise(*open());
  const auto reader = open();
  const RecordingInfo& info = reader->info();
  const double digital_max = (1 << (8 * sample_bytes - 1)) - 1;
  std::vector<std::string> warnings;
  const RecordPlan plan = plan_records(info, as_stored, warnings);
  if (plan.onsets_s.empty() || plan.onsets_s.size() > kMaxRecords)
    fail("{}: {} cannot hold {} records. Choose another format.", path, family,
         plan.onsets_s.size());

  std::vector<Signal> signals;
  for (size_t c = 0; c < info.channels.size(); ++c) {
    choose_range(summary.channels[c], digital_max,
                 signals.emplace_back(Signal{info.channels[c], plan.n_samples[c]}));
  }
  warn_of_losses(info, signals, summary, digital_max, warnings);
  std::vector<std::string> annotations = annotations_by_record(info, plan);
  const size_t annotation_samples =
      std::ranges::max(annotations, {}, &std::string::size).size() / sample_bytes + 1;
  signals.push_back({{.name = family + " Annotations", .unit = ""}, annotation_samples});
  file.write(
      header_of(signals, plan, family + (info.segments.size() > 1 ? "+D" : "+C"), digital_max));

  size_t n_written = 0;
  std::string bytes;
  for_each_record(*reader, plan, [&](std::span<const std::vector<float>> record) {
    bytes.clear();
    for (size_t c = 0; c < record.size(); ++c)
      encode(signals[c], record[c], sample_bytes, digital_max, bytes);
    const size_t record_bytes = bytes.size() + annotation_samples * sample_bytes;
    bytes += annotations.at(n_written++);
    bytes.resize(record_bytes);
    file.write(bytes);
  });
  file.commit();
  return warnings;
}

}  // namespace

std::vector<std::string> write_edf(const std::string& path, const OpenRecording& open) {
  return write(path, open, "EDF", 2);
}

std::vector<std::string> write_bdf(const std::string& path, const OpenRecording& open) {
  return write(path, open, "BDF", 3);
}

}  // namespace ambula
