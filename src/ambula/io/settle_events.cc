#include "ambula/io/settle_events.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "ambula/core/error.h"
#include "ambula/io/event_labels.h"
#include "ambula/io/limits.h"
#include "ambula/io/look_alike.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

// If this many cues or more all outlast the recording, their durations are not in seconds.
constexpr size_t kLeastCuesForDurations = 3;

std::string describe_time(double time_s) {
  constexpr double kYearS = 365.25 * 86400;
  return time_s > kYearS ? fmt::format("{:.0f} years", time_s / kYearS)
                         : fmt::format("{:.0f} s", time_s);
}

// Gives one spelling to labels that nobody could tell apart. A label without a twin keeps its
// bytes.
void join_look_alikes(std::vector<Event>& events) {
  std::map<std::string, std::set<std::string>> spellings;
  for (const Event& event : events) spellings[plain_spelling(event.label)].insert(event.label);
  for (Event& event : events) {
    if (std::string plain = plain_spelling(event.label); spellings[plain].size() > 1)
      event.label = std::move(plain);
  }
}

}  // namespace

void settle_events(RecordingInfo& info) {
  if (info.events.size() > kMaxEvents)
    fail("it has {} events, and the limit is {}. Export it with the cues alone.",
         info.events.size(), kMaxEvents);
  const size_t n_timeless =
      std::erase_if(info.events, [](const Event& event) { return !std::isfinite(event.onset_s); });
  if (n_timeless > 0)
    info.warnings.push_back(
        fmt::format("{} events have no valid time, and are left out.", n_timeless));
  for (Event& event : info.events) {
    if (!(event.duration_s >= 0 && event.duration_s <= kMaxTimeS)) event.duration_s = 0;
  }
  join_look_alikes(info.events);
  std::ranges::stable_sort(info.events, {}, &Event::onset_s);

  const double end_s =
      info.segments.back().onset_s + info.segments.back().n_samples / info.sampling_rate_hz;
  size_t n_cues = 0;
  size_t n_outside = 0;
  size_t n_outlasting = 0;
  double nearest_s = HUGE_VAL;
  for (const Event& event : events_on_sample_clock(info)) {
    if (is_note_on_signal(event.label)) continue;
    const double distance_s = std::max(-event.onset_s, event.onset_s - end_s);
    ++n_cues;
    n_outside += distance_s > 0 ? 1 : 0;
    n_outlasting += event.duration_s > end_s ? 1 : 0;
    nearest_s = std::min(nearest_s, distance_s);
  }
  if (n_outside > 0 && n_outside == n_cues) {
    info.why_no_events = fmt::format(
        "{} events lie outside the signal, which lasts {:.0f} s, and the nearest is {} away. "
        "Events and signal use different clocks, or belong to different recordings. {}",
        n_outside, end_s, describe_time(nearest_s),
        info.format == "XDF"
            ? "Have both streams stamped by LSL's own clock, or give the events as a table."
            : "Give the events as seconds from the first sample, or head their times 'onset (ms)' "
              "or 'onset (samples)'.");
    info.warnings.push_back(info.why_no_events);
  } else if (n_outside > 0) {
    info.warnings.push_back(fmt::format(
        "{} events lie outside the signal.{}", n_outside,
        2 * n_outside > n_cues ? " Check that they are on its clock, and belong to it." : ""));
  }
  if (n_cues >= kLeastCuesForDurations && n_outlasting == n_cues)
    info.warnings.push_back(fmt::format(
        "Every event outlasts the {:.0f} s recording, so their durations are not in seconds. In a "
        "table, head them 'duration (ms)' or 'duration (samples)'.",
        end_s));
  std::erase_if(info.events,
                [](const Event& event) { return std::abs(event.onset_s) > kMaxTimeS; });
}

}  // namespace ambula
