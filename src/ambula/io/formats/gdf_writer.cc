#include <algorithm>
#include <cfloat>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/formats/bytes.h"
#include "ambula/io/formats/gdf.h"
#include "ambula/io/formats/record_writer.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

constexpr uint32_t kFloat32TypeCode = 16;
// A fraction with a smaller relative error than this counts as exact.
constexpr double kFractionTolerance = 1e-13;
constexpr size_t kMaxLabelsInWarning = 20;

// Approximates `value` by a ratio of two 32-bit integers, using continued fractions.
std::pair<uint32_t, uint32_t> as_fraction(double value) {
  std::pair<double, double> before{0, 1};
  std::pair<double, double> best{1, 0};
  for (double rest = value;
       std::abs(best.first - value * best.second) > kFractionTolerance * value * best.second;) {
    const double whole = std::floor(rest);
    const std::pair next{whole * best.first + before.first, whole * best.second + before.second};
    if (!(std::max(next.first, next.second) <= UINT32_MAX)) break;
    before = std::exchange(best, next);
    rest = 1 / (rest - whole);
  }
  return {static_cast<uint32_t>(best.first), static_cast<uint32_t>(best.second)};
}

double as_stored(double duration_s) {
  const auto [numerator, denominator] = as_fraction(duration_s);
  return static_cast<double>(numerator) / denominator;
}

std::string padded(std::string_view bytes, size_t width, char fill = '\0') {
  std::string field(bytes);
  field.resize(width, fill);
  return field;
}

std::string header_of(const RecordingInfo& info, const RecordPlan& plan) {
  std::string header = padded("GDF 2.20X X", 256);
  const auto put = [&](size_t at, const auto& value) {
    header.replace(at, sizeof value, bytes_in(value));
  };
  put(184, static_cast<uint16_t>(info.channels.size() + 1));
  put(236, static_cast<int64_t>(plan.onsets_s.size()));
  put(244, as_fraction(plan.duration_s).first);
  put(248, as_fraction(plan.duration_s).second);
  put(252, static_cast<uint16_t>(info.channels.size()));
  const auto add_text = [&](size_t width, auto field) {
    for (const Channel& channel : info.channels) header += padded(field(channel), width, ' ');
  };
  const auto add_number = [&](auto field) {
    for (const Channel& channel : info.channels) header += bytes_in(field(channel));
  };
  add_text(16, [](const Channel& c) { return c.name; });
  add_text(80, [](const Channel& c) { return type_to_write(c); });
  add_text(6, [](const Channel& c) { return c.unit; });
  add_number([](const Channel& c) { return c.is_voltage() ? kGdfMicrovolts : uint16_t{0}; });
  for (int i = 0; i < 2; ++i) {  // The physical and digital ranges are written the same.
    add_number([](const Channel& c) -> double { return std::max(c.rail_low, -FLT_MAX); });
    add_number([](const Channel& c) -> double { return std::min(c.rail_high, FLT_MAX); });
  }
  add_text(68, [](const Channel&) { return ""; });
  // The low-pass, high-pass and notch frequencies are unknown.
  for (int i = 0; i < 3; ++i) add_number([](const Channel&) { return NAN; });
  for (const size_t n_samples : plan.n_samples)
    header += bytes_in(static_cast<uint32_t>(n_samples));
  add_number([](const Channel&) { return kFloat32TypeCode; });
  return padded(header, 256 * (info.channels.size() + 1));
}

// A label that is already a numeric code keeps it. Any other gets the lowest free code.
std::map<std::string, uint16_t> assign_codes(std::span<const Event> events, std::string& trailer,
                                             std::vector<std::string>& warnings) {
  std::map<std::string, uint16_t> codes;
  std::set<uint16_t> taken{kGdfNewSegment, kGdfSparseSample};
  for (const Event& event : events) {
    const auto code =
        static_cast<uint16_t>(std::clamp(parse_number(event.label).value_or(0), 0.0, 65535.0));
    codes.try_emplace(event.label,
                      std::to_string(code) == event.label && taken.insert(code).second ? code : 0);
  }
  std::vector<std::string> renamed;
  uint16_t next = 1;
  for (auto& [label, code] : codes) {
    if (code != 0) continue;
    while (taken.contains(next)) ++next;
    if (next > kGdfNewSegment)
      fail("GDF cannot hold {} different event labels. Choose another format.", codes.size());
    code = next++;
    std::string line = label;
    std::ranges::replace(line, '\n', ' ');
    trailer += fmt::format("label {} {}\n", code, line);
    renamed.push_back(fmt::format("{} for '{}'", code, label));
  }
  if (!renamed.empty())
    warnings.push_back("GDF events are numbers. Other programs will show " +
                       name_some(renamed, kMaxLabelsInWarning) + ".");
  return codes;
}

std::string event_table(const RecordingInfo& info, const RecordPlan& plan,
                        std::vector<std::string>& warnings) {
  // Each segment is padded to whole records, which shifts the positions of the later ones.
  const double rate_hz = info.sampling_rate_hz;
  const auto record_length = static_cast<size_t>(std::llround(plan.duration_s * rate_hz));
  std::vector<Segment> stored = info.segments;
  for (Segment& segment : stored)
    segment.n_samples = (segment.n_samples + record_length - 1) / record_length * record_length;

  std::string trailer(kGdfTrailer);
  std::string positions;
  std::string codes;
  std::string durations;
  const auto add = [&](double position, uint16_t code, double duration_s) {
    const auto field = [](double value) {
      return static_cast<uint32_t>(std::clamp<double>(std::round(value), 0, UINT32_MAX));
    };
    positions += bytes_in(field(std::max(position, 0.0) + 1));
    codes += bytes_in(code);
    durations += bytes_in(field(duration_s * rate_hz));
  };
  size_t first = 0;
  for (size_t i = 1; i < stored.size(); ++i) {
    first += stored[i - 1].n_samples;
    add(first, kGdfNewSegment, 0);
    trailer +=
        fmt::format("gap {} {}\n", first + 1,
                    stored[i].onset_s - stored[i - 1].onset_s - stored[i - 1].n_samples / rate_hz);
  }
  const std::vector<Event> events = events_on_sample_clock(info);
  const auto code_of = assign_codes(events, trailer, warnings);
  const Timeline timeline(stored, rate_hz);
  for (const Event& event : events)
    add(timeline.position(event.onset_s), code_of.at(event.label), event.duration_s);

  const auto n_events = static_cast<uint32_t>(codes.size() / 2);
  if (n_events == 0) return "";
  if (n_events >= 1 << 24) fail("GDF cannot hold {} events. Choose another format.", n_events);
  constexpr uint32_t kModeWithDurations = 3;
  return std::string(bytes_in(kModeWithDurations | n_events << 8)) +
         std::string(bytes_in(static_cast<float>(rate_hz))) + positions + codes +
         std::string(codes.size(), '\0') + durations + (trailer == kGdfTrailer ? "" : trailer);
}

}  // namespace

std::vector<std::string> write_gdf(const std::string& path, const OpenRecording& open) {
  OutputFile file(path);
  const auto reader = open();
  const RecordingInfo& info = reader->info();
  std::vector<std::string> warnings;
  std::vector<std::string> shortened;
  for (const Channel& channel : info.channels) {
    if (channel.name.size() > 16) shortened.push_back(channel.name);
  }
  if (!shortened.empty())
    warnings.push_back("Names hold 16 bytes, which shortens " + name_some(shortened) + ".");
  const RecordPlan plan = plan_records(info, as_stored, warnings);
  const std::string events = event_table(info, plan, warnings);
  file.write(header_of(info, plan));
  for_each_record(*reader, plan, [&](std::span<const std::vector<float>> record) {
    for (const std::vector<float>& samples : record)
      file.write({reinterpret_cast<const char*>(samples.data()), samples.size() * sizeof(float)});
  });
  file.write(events);
  file.commit();
  return warnings;
}

}  // namespace ambula
