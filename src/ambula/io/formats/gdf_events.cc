#include "ambula/io/formats/gdf_events.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "ambula/core/text.h"
#include "ambula/io/formats/bytes.h"
#include "ambula/io/formats/gdf.h"
#include "ambula/io/limits.h"

namespace ambula {
namespace {

constexpr size_t kTableHeaderBytes = 8;
constexpr size_t kMaxLabelBytes = 1024;
// From this version on, the table's header has a 24-bit count and a float rate. Before it, the rate
// has 24 bits and the count 32.
constexpr double kNewTableVersion = 1.94;
// A float rate within this share of the signal's rate is taken to be that rate.
constexpr double kFloatRateTolerance = 1e-6;
// A plausible table has a rate within these multiples of the signal's.
constexpr double kLeastRateRatio = 1e-3;
constexpr double kMostRateRatio = 1e3;

using Texts = std::map<double, std::string>;

// Tag 1 holds the texts of codes 1, 2, ..., each after a zero byte.
Texts texts_in_third_header(std::string_view bytes) {
  Texts texts;
  while (bytes.size() >= 4 && bytes[0] != 0) {
    const std::string_view value = bytes.substr(4, load_field<uint32_t>(bytes, 1, 3));
    if (bytes[0] == 1) {
      const std::vector<std::string> parts =
          split(value.substr(value.starts_with('\0') ? 1 : 0), '\0');
      for (size_t i = 0; i < std::min<size_t>(parts.size(), 255) && !parts[i].empty(); ++i)
        texts[i + 1] = parts[i];
    }
    bytes.remove_prefix(4 + value.size());
  }
  return texts;
}

Texts trailer_entries(std::string_view trailer, const std::string& keyword) {
  Texts entries;
  if (!trailer.starts_with(kGdfTrailer)) return entries;
  for (const std::string& line : split(trailer, '\n')) {
    const size_t end = line.find(' ', keyword.size());
    if (!line.starts_with(keyword) || end == std::string::npos) continue;
    if (const auto key = parse_number(line.substr(keyword.size(), end - keyword.size())))
      entries[*key] = line.substr(end + 1);
  }
  return entries;
}

}  // namespace

GdfEvents read_gdf_events(const InputFile& file, uint64_t offset, double version,
                          double sampling_rate_hz, std::string_view third_header,
                          std::vector<std::string>& warnings) {
  if (file.size() - offset < kTableHeaderBytes) return {};
  const std::string bytes =
      file.read(offset, std::min<uint64_t>(file.size() - offset, kMaxChunkBytes));
  const int mode = static_cast<unsigned char>(bytes[0]);
  const bool is_new = version >= kNewTableVersion;
  const size_t n_claimed =
      is_new ? load_field<uint32_t>(bytes, 1, 3) : load_field<uint32_t>(bytes, 4);
  double rate_hz = is_new ? double{load_field<float>(bytes, 4)} : load_field<uint32_t>(bytes, 1, 3);
  // The table holds the rate rounded.
  if (!(rate_hz > 0) ||
      std::abs(rate_hz - sampling_rate_hz) < (is_new ? kFloatRateTolerance * rate_hz : 1))
    rate_hz = sampling_rate_hz;
  const bool is_plausible = rate_hz >= kLeastRateRatio * sampling_rate_hz &&
                            rate_hz <= kMostRateRatio * sampling_rate_hz &&
                            4 * n_claimed <= file.size();
  if (mode % 2 == 0 || mode > 7 || !is_plausible) {
    warnings.emplace_back("What follows the samples is no event table, so there are no events.");
    return {};
  }
  const bool has_durations = (mode & 2) != 0;
  const size_t codes_at = kTableHeaderBytes + 4 * n_claimed;
  const size_t durations_at = kTableHeaderBytes + 8 * n_claimed;
  const size_t end = kTableHeaderBytes + (has_durations ? 12 : 6) * n_claimed;
  const size_t n_events =
      std::min(n_claimed, (bytes.size() - std::min(codes_at, bytes.size())) / 2);
  if (end > bytes.size()) {
    warnings.push_back(fmt::format(
        "The event table is cut short: {} of {} events are read, and some may lack their duration.",
        n_events, n_claimed));
  }
  const std::string_view trailer = std::string_view(bytes).substr(std::min(end, bytes.size()));
  Texts texts = trailer_entries(trailer, "label ");
  texts.merge(texts_in_third_header(third_header));
  Texts gaps = trailer_entries(trailer, "gap ");

  GdfEvents found{.is_table = true};
  for (size_t i = 0; i < n_events; ++i) {
    const auto position = load_field<uint32_t>(bytes, kTableHeaderBytes + 4 * i);
    const auto code = load_field<uint16_t>(bytes, codes_at + 2 * i);
    // Positions count from 1, but ROS-Neuro writes 0 too.
    const double onset_s = (std::max(position, 1U) - 1) / rate_hz;
    if (code == kGdfNewSegment) {
      found.breaks.push_back({onset_s, parse_number(gaps[position]).value_or(0)});
    } else if (code != kGdfSparseSample) {
      const bool has_duration = has_durations && durations_at + 4 * i + 4 <= bytes.size();
      found.events.push_back(
          {onset_s, has_duration ? load_field<uint32_t>(bytes, durations_at + 4 * i) / rate_hz : 0,
           texts.contains(code) ? texts[code].substr(0, kMaxLabelBytes) : std::to_string(code)});
    }
  }
  return found;
}

}  // namespace ambula
