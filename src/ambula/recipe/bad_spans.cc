#include "ambula/recipe/bad_spans.h"

#include <algorithm>
#include <cmath>

#include <map>
#include "ambula/core/text.h"
#include "ambula/io/event_labels.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

// These are GDF's codes. Its cues run from the first to the last.
constexpr double kTrialStart = 768;
constexpr double kLastCue = 783;
constexpr double kRejectedTrial = 1023;
// Formats round an event's onset and its duration to a sample each.
constexpr double kRoundingSamples = 1.5;

double code_of(const Event& event) {
  return parse_number(event.label.substr(event.label.find('/') + 1)).value_or(0);
}

bool is_asked_for(const Event& event, std::span<const ClassRule> classes) {
  for (const ClassRule& rule : classes) {
    for (const ClassRule* part : rule.parts()) {
      if (std::ranges::any_of(part->labels,
                              [&](const std::string& label) { return has_label(event, label); }))
        return true;
    }
  }
  return false;
}

}  // namespace

BadSpans::BadSpans(const RecordingInfo& recording, std::span<const ClassRule> classes)
    : rounding_s_(kRoundingSamples / recording.sampling_rate_hz) {
  const std::vector<Event> events = events_on_sample_clock(recording);
  std::vector<double> starts_s;
  std::vector<double> cues_s;
  std::map<double, size_t> counts;
  for (const Event& event : events) {
    const double code = code_of(event);
    if (code < kTrialStart || code > kLastCue) continue;
    (code == kTrialStart ? starts_s : cues_s).push_back(event.onset_s);
    ++counts[code];
  }
  // Elsewhere, 1023 is a code like any other.
  const bool has_gdf_codes =
      recording.format.starts_with("GDF") ||
      std::ranges::any_of(counts, [](const auto& one) { return one.second > 1; });
  if (starts_s.empty()) starts_s = cues_s;
  std::vector<Stretch> found;
  for (const Event& event : events) {
    const bool is_rejection = has_gdf_codes && code_of(event) == kRejectedTrial;
    if (!(is_rejection || marks_bad_signal(event.label)) || is_asked_for(event, classes)) continue;
    Stretch stretch{event.onset_s, event.onset_s + event.duration_s};
    // A rejection applies to the whole trial in which it lies.
    if (is_rejection && !starts_s.empty() &&
        (event.duration_s < rounding_s_ || counts.contains(kTrialStart))) {
      const auto next = std::ranges::upper_bound(starts_s, event.onset_s + rounding_s_);
      if (next == starts_s.begin()) {
        stretch.end_s = starts_s.size() > 1 ? next[1] : HUGE_VAL;
      } else {
        stretch = {next[-1], next == starts_s.end() ? HUGE_VAL : *next};
      }
    }
    found.push_back(stretch);
  }
  std::ranges::sort(found, {}, &Stretch::onset_s);
  for (const Stretch& stretch : found) {
    if (stretches_.empty() || stretch.onset_s > stretches_.back().end_s)
      stretches_.push_back(stretch);
    stretches_.back().end_s = std::max(stretches_.back().end_s, stretch.end_s);
  }
}

bool BadSpans::overlaps(double from_s, double to_s) const {
  const auto next = std::ranges::upper_bound(stretches_, from_s + rounding_s_, {}, &Stretch::end_s);
  return next != stretches_.end() && next->onset_s < to_s - rounding_s_;
}

ClassSpan BadSpans::longest_sound_part(ClassSpan span) const {
  if (!overlaps(span.onset_s, span.end_s)) return span;
  Stretch best{span.onset_s, span.onset_s};
  auto next = std::ranges::upper_bound(stretches_, span.onset_s, {}, &Stretch::end_s);
  double from_s = span.onset_s;
  while (from_s < span.end_s) {
    const double to_s = next == stretches_.end() ? span.end_s : std::min(next->onset_s, span.end_s);
    if (to_s - from_s > best.end_s - best.onset_s) best = {from_s, to_s};
    if (next == stretches_.end()) break;
    from_s = next++->end_s;
  }
  span.onset_s = best.onset_s;
  span.end_s = best.end_s;
  return span;
}

}  // namespace ambula
