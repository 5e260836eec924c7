#include "ambula/io/formats/edf_annotations.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/text.h"

namespace ambula {
namespace {

constexpr char kFieldEnd = '\x14';
constexpr char kBeforeDuration = '\x15';

std::optional<Event> parse_time(std::string_view field) {
  if (!field.starts_with('+') && !field.starts_with('-')) return {};
  // Some writers follow their locale, and use a decimal comma.
  std::string text(field);
  std::ranges::replace(text, ',', '.');
  const std::vector<std::string> parts = split(text, kBeforeDuration);
  const auto onset_s = parse_number(parts[0]);
  if (!onset_s) return {};
  return Event{*onset_s,
               parts.size() > 1 && !parts[1].empty() ? parse_number(parts[1]).value_or(NAN) : 0};
}

std::string decimal(double seconds) {
  std::string text = fmt::format("{:.9f}", seconds);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

}  // namespace

std::optional<double> parse_annotations(std::string_view bytes, std::vector<Event>& events,
                                        size_t& n_unreadable) {
  std::optional<double> record_time_s;
  bool is_first = true;
  for (bytes = trim(bytes); !bytes.empty(); is_first = false) {
    const size_t end = std::min(bytes.find('\0'), bytes.size());
    const std::vector<std::string> fields = split(bytes.substr(0, end), kFieldEnd);
    bytes = trim(bytes.substr(end));
    std::optional<Event> event = parse_time(fields[0]);
    if (!event || fields.size() < 2) {
      ++n_unreadable;
      continue;
    }
    if (std::isnan(event->duration_s)) {
      ++n_unreadable;
      event->duration_s = 0;
    }
    const bool keeps_time = is_first && fields[1].empty();
    if (keeps_time) record_time_s = event->onset_s;
    for (size_t i = 1; i < fields.size(); ++i) {
      // Nihon Kohden leaves out the zero byte between the record's time and the next list.
      const bool may_start_list = keeps_time && i == 2 && fields.size() > 4;
      if (const auto next = may_start_list ? parse_time(fields[i]) : std::nullopt) {
        event = next;
      } else if (!fields[i].empty()) {
        events.push_back({event->onset_s, event->duration_s, fields[i]});
      }
    }
  }
  return record_time_s;
}

std::string format_annotation(const Event& event) {
  std::string label = event.label;
  std::ranges::replace_if(label, [](unsigned char c) { return c < ' '; }, ' ');
  std::string text = (event.onset_s < 0 ? "-" : "+") + decimal(std::abs(event.onset_s));
  if (event.duration_s > 0) text += kBeforeDuration + decimal(event.duration_s);
  return text + kFieldEnd + label + kFieldEnd + '\0';
}

}  // namespace ambula
