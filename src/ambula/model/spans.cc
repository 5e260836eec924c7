#include "ambula/model/spans.h"

#include <algorithm>
#include <map>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

// BrainVision pads its codes ("S  1"), and nobody can tell how many spaces they see.
std::string comparable(std::string_view label) {
  std::string text = lower_case(label);
  std::erase(text, ' ');
  return text;
}

// "S 1" also names "Stimulus/S  1".
bool matches(const Event& event, std::string_view label) {
  const std::string whole = comparable(event.label);
  const std::string wanted = comparable(label);
  return whole == wanted || whole.ends_with("/" + wanted);
}

bool matches_any(const Event& event, std::span<const std::string> labels) {
  return std::ranges::any_of(labels,
                             [&](const std::string& label) { return matches(event, label); });
}

// GDF and ROS-Neuro end an event with a second one, whose code is 0x8000 higher. That gives the
// first its duration, if it has none beyond one sample.
std::vector<Event> with_ends_joined(std::vector<Event> events, double sampling_rate_hz) {
  constexpr double kEndOffset = 0x8000;
  const auto code_of = [](const Event& event) {
    return parse_number(event.label.substr(event.label.find('/') + 1));
  };
  std::map<double, std::vector<Event*>> open;
  for (Event& event : events) {
    const auto code = code_of(event);
    if (!code) continue;
    if (*code < kEndOffset) {
      if (event.duration_s < 1.5 / sampling_rate_hz) open[*code].push_back(&event);
      continue;
    }
    // The latest that began earlier: one trial can end at the instant that the next begins.
    std::vector<Event*>& starts = open[*code - kEndOffset];
    const auto start = std::find_if(starts.rbegin(), starts.rend(),
                                    [&](const Event* e) { return e->onset_s < event.onset_s; });
    if (start == starts.rend()) continue;
    (*start)->duration_s = event.onset_s - (*start)->onset_s;
    starts.erase(starts.begin(), start.base());
  }
  return events;
}

// The events of one class. A cue holds until an event takes it or another class's cue comes.
std::vector<size_t> events_of(const ClassRule& rule, std::span<const Event> events,
                              std::span<const ClassRule> classes) {
  std::vector<size_t> found;
  bool cued = false;
  for (size_t first = 0, end = 0; first < events.size(); first = end) {
    // Among events at one instant, cues come first, in whatever order the file has them.
    for (; end < events.size() && events[end].onset_s == events[first].onset_s; ++end) {
      const auto is_cue = [&](const ClassRule& other) {
        return matches_any(events[end], other.after);
      };
      if (std::ranges::any_of(classes, is_cue)) cued = is_cue(rule);
    }
    for (size_t i = first; i < end; ++i) {
      if (!matches_any(events[i], rule.labels) || (!rule.after.empty() && !cued)) continue;
      found.push_back(i);
      cued = false;
    }
  }
  return found;
}

}  // namespace

std::vector<ClassSpan> find_spans(const RecordingInfo& recording,
                                  std::span<const ClassRule> classes) {
  if (recording.segments.empty()) return {};
  const Segment& last = recording.segments.back();
  const double recording_end_s = last.onset_s + last.n_samples / recording.sampling_rate_hz;
  const std::vector<Event> events =
      with_ends_joined(events_on_sample_clock(recording), recording.sampling_rate_hz);
  std::vector<ClassSpan> spans;
  std::map<std::pair<double, double>, size_t> label_of_span;
  for (size_t label = 0; label < classes.size(); ++label) {
    const ClassRule& rule = classes[label];
    for (const size_t index : events_of(rule, events, classes)) {
      const Event& event = events[index];
      const double onset_s = event.onset_s + rule.start_s;
      const double end_s =
          rule.duration_s ? onset_s + *rule.duration_s : event.onset_s + event.duration_s;
      const auto [known, is_new] = label_of_span.emplace(std::pair(onset_s, end_s), label);
      if (known->second != label) {
        fail("event '{}' at {:.3f} s would be both '{}' and '{}'. Give each label to one class.",
             event.label, event.onset_s, classes[known->second].name, rule.name);
      }
      if (is_new && onset_s < recording_end_s && end_s >= std::max(onset_s, 0.0)) {
        spans.push_back({onset_s, std::min(end_s, recording_end_s), label});
      }
    }
  }
  std::ranges::stable_sort(spans, {}, &ClassSpan::onset_s);
  return spans;
}

std::vector<IntentSpan> intent_spans(std::span<const ClassSpan> spans,
                                     std::span<const ClassRule> classes) {
  std::vector<IntentSpan> intents;
  for (const ClassSpan& span : spans) {
    intents.push_back(
        {span.onset_s, span.end_s, lower_case(classes[span.label].name) != kRestClass});
  }
  return intents;
}

void require_labels(std::span<const Event> events, std::span<const ClassRule> classes) {
  if (events.empty()) fail("there are no events, so no trials. Use a recording with cues.");
  for (const ClassRule& rule : classes) {
    for (const auto* labels : {&rule.labels, &rule.after}) {
      for (const std::string& label : *labels) {
        if (std::ranges::none_of(events,
                                 [&](const Event& event) { return matches(event, label); })) {
          fail(
              "no event is labelled '{}', which class '{}' asks for. Use --class {}=LABEL with "
              "one of: {}.",
              label, rule.name, rule.name, describe_labels(events));
        }
      }
    }
  }
}

std::string describe_events(const ClassRule& rule) {
  std::string text = join(rule.labels);
  if (!rule.after.empty()) text += " after " + join(rule.after, " or ");
  if (rule.start_s != 0) text += fmt::format(" from {:+} s", rule.start_s);
  if (rule.duration_s) text += fmt::format(" for {} s", *rule.duration_s);
  return text;
}

std::string describe_labels(std::span<const Event> events) {
  constexpr size_t kMostListed = 40;
  std::map<std::string, size_t> counts;
  for (const Event& event : events) ++counts[event.label];
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [label, count] : counts) parts.push_back(fmt::format("{} ({})", label, count));
  return name_some(parts, kMostListed);
}

bool is_simulated(const RecordingInfo& recording) {
  return std::ranges::any_of(recording.events,
                             [](const Event& event) { return matches(event, "simulated"); });
}

}  // namespace ambula
