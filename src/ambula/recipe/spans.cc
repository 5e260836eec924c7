#include "ambula/recipe/spans.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/look_alike.h"
#include "ambula/io/timeline.h"
#include "ambula/recipe/attempts.h"
#include "ambula/recipe/onsets.h"

namespace ambula {
namespace {

// GDF and ROS-Neuro end an event with a second one, whose code is this much higher.
constexpr double kEndCodeOffset = 0x8000;
// An event that is shorter than this is a marker without a duration of its own.
constexpr double kMarkerLengthSamples = 1.5;
// An event that begins this close to the end of another does not count as inside it.
constexpr double kEventEndToleranceS = 1e-5;
constexpr size_t kMaxListedLabels = 40;
constexpr size_t kMaxClasses = 256;
constexpr size_t kMaxSpans = 20'000;
// A code that lasts this long is held, and is no pulse.
constexpr double kLeastHeldS = 0.5;

// Spaces are dropped because BrainVision pads its codes ("S  1"), and users cannot see by how much.
std::string normalised_label(std::string_view label) {
  std::string text = label_key(label);
  // MATLAB and pandas write whole codes with decimals.
  const size_t point = text.find_last_not_of('0');
  if (point != std::string::npos && text[point] == '.' &&
      parse_number(text.substr(text.rfind('/') + 1)))
    text.erase(point);
  return text;
}

// Returns the events whose labels are numbers, if all of them are held and none is 0.
std::vector<const Event*> held_codes(std::span<const Event> events) {
  std::vector<const Event*> codes;
  for (const Event& event : events) {
    const auto code = parse_number(event.label.substr(event.label.rfind('/') + 1));
    if (!code) continue;
    // The recording's start or end may cut the first or the last one short.
    const bool is_at_edge = &event == &events.front() || &event == &events.back();
    if (*code == 0 || event.duration_s == 0 || (event.duration_s < kLeastHeldS && !is_at_edge))
      return {};
    codes.push_back(&event);
  }
  return codes;
}

bool asks_for_zero(std::span<const ClassRule> classes) {
  return std::ranges::any_of(classes, [](const ClassRule& rule) {
    return std::ranges::any_of(rule.parts(), [](const ClassRule* part) {
      return std::ranges::count(part->labels, "0", normalised_label) > 0;
    });
  });
}

// A column or channel of codes holds 0 wherever no other code is on. Readers make no events of
// that, since it usually means that nothing happens.
void add_stretches_of_zero(double end_s, double sampling_rate_hz, std::vector<Event>& events) {
  std::vector<Event> zeros;
  double from_s = 0;
  const auto add_up_to = [&](double to_s) {
    if ((to_s - from_s) * sampling_rate_hz > kMarkerLengthSamples)
      zeros.push_back({from_s, to_s - from_s, "0"});
  };
  const std::vector<const Event*> codes = held_codes(events);
  for (const Event* code : codes) {
    add_up_to(code->onset_s);
    from_s = std::max(from_s, code->onset_s + code->duration_s);
  }
  if (!codes.empty()) add_up_to(end_s);
  events.insert(events.end(), zeros.begin(), zeros.end());
  std::ranges::stable_sort(events, {}, &Event::onset_s);
}

bool matches_any(const Event& event, std::span<const std::string> labels) {
  return std::ranges::any_of(labels,
                             [&](const std::string& label) { return has_label(event, label); });
}

// Gives each marker that has an end event (see kEndCodeOffset) the duration up to that event.
std::vector<Event> with_ends_joined(std::vector<Event> events, double sampling_rate_hz) {
  const auto code_of = [](const Event& event) {
    return parse_number(event.label.substr(event.label.find('/') + 1));
  };
  std::map<double, std::vector<Event*>> open;
  for (Event& event : events) {
    const auto code = code_of(event);
    if (!code) continue;
    if (*code < kEndCodeOffset) {
      if (event.duration_s < kMarkerLengthSamples / sampling_rate_hz) open[*code].push_back(&event);
      continue;
    }
    // The end belongs to the latest start that is strictly earlier, since one trial can end at the
    // instant at which the next begins.
    std::vector<Event*>& starts = open[*code - kEndCodeOffset];
    const auto start = std::find_if(starts.rbegin(), starts.rend(),
                                    [&](const Event* e) { return e->onset_s < event.onset_s; });
    if (start == starts.rend()) continue;
    (*start)->duration_s = event.onset_s - (*start)->onset_s;
    starts.erase(starts.begin(), start.base());
  }
  return events;
}

// Returns the indices of the events that match `rule`. A cue stays pending until an event uses it
// or another class's cue comes.
std::vector<size_t> events_of(const ClassRule& rule, std::span<const Event> events,
                              std::span<const ClassRule> classes) {
  std::vector<size_t> found;
  bool cued = false;
  double enclosed_until_s = -HUGE_VAL;
  for (size_t first = 0, end = 0; first < events.size(); first = end) {
    // Among events at one instant, cues come first, in whatever order the file has them.
    for (; end < events.size() && events[end].onset_s == events[first].onset_s; ++end) {
      const auto is_cue = [&](const ClassRule& other) {
        return matches_any(events[end], other.after);
      };
      if (std::ranges::any_of(classes, is_cue)) cued = is_cue(rule);
      if (matches_any(events[end], rule.during))
        enclosed_until_s = std::max(enclosed_until_s, events[end].onset_s + events[end].duration_s);
    }
    for (size_t i = first; i < end; ++i) {
      if (!matches_any(events[i], rule.labels) || (!rule.after.empty() && !cued)) continue;
      cued = false;
      if (rule.during.empty() || events[i].onset_s < enclosed_until_s - kEventEndToleranceS)
        found.push_back(i);
    }
  }
  return found;
}

// Returns the first label that no event has, with its class. The class is null if none is missing.
std::pair<const ClassRule*, std::string> first_missing(std::span<const Event> events,
                                                       std::span<const ClassRule> classes) {
  for (const ClassRule& rule : classes) {
    for (const ClassRule* part : rule.parts()) {
      for (const auto* labels : {&part->labels, &part->after, &part->during}) {
        for (const std::string& label : *labels) {
          if (normalised_label(label) == "0" && !held_codes(events).empty()) continue;
          if (std::ranges::none_of(events,
                                   [&](const Event& event) { return has_label(event, label); }))
            return {&rule, label};
        }
      }
    }
  }
  return {};
}

// Returns a rule for each class that a protocol marked, in the order of their names.
std::vector<ClassRule> marked_classes(std::span<const Event> events) {
  std::set<std::string> labels;
  for (const Event& event : events) {
    if (event.label.starts_with(kClassEventPrefix)) labels.insert(event.label);
  }
  return each(labels, [](const std::string& label) {
    return ClassRule{label.substr(kClassEventPrefix.size()), {label}};
  });
}

}  // namespace

bool has_label(const Event& event, std::string_view label) {
  const std::string whole = normalised_label(event.label);
  const std::string wanted = normalised_label(label);
  if (whole == wanted || whole.ends_with("/" + wanted)) return true;
  const size_t slash = whole.rfind('/');
  return slash != std::string::npos && slash + 1 < whole.size() && !parse_number(wanted) &&
         whole.find_first_not_of("0123456789", slash + 1) == std::string::npos &&
         ("/" + whole.substr(0, slash)).ends_with("/" + wanted);
}

std::vector<ClassRule> with_whole_labels(std::vector<ClassRule> classes,
                                         std::span<const Event> events) {
  std::set<std::string> with_commas;
  for (const Event& event : events) {
    if (event.label.find(',') == std::string::npos) continue;
    with_commas.insert(normalised_label(event.label));
    with_commas.insert(normalised_label(event.label.substr(event.label.find('/') + 1)));
  }
  if (with_commas.empty()) return classes;
  constexpr size_t kMostParts = 16;
  for (ClassRule& rule : classes) {
    std::vector<std::string> labels;
    for (std::span<const std::string> rest = rule.labels; !rest.empty();) {
      size_t n = std::min(rest.size(), kMostParts);
      while (n > 1 && !with_commas.contains(normalised_label(join(rest.first(n), ",")))) --n;
      labels.push_back(join(rest.first(n), ","));
      rest = rest.subspan(n);
    }
    rule.labels = std::move(labels);
  }
  return classes;
}

std::vector<ClassSpan> find_spans(const RecordingInfo& recording,
                                  std::span<const ClassRule> classes) {
  if (recording.segments.empty()) return {};
  if (classes.size() > kMaxClasses)
    fail("there are {} classes, and the limit is {}. Join some.", classes.size(), kMaxClasses);
  const Segment& last = recording.segments.back();
  const double recording_end_s = last.onset_s + last.n_samples / recording.sampling_rate_hz;
  std::vector<Event> events =
      with_ends_joined(events_on_sample_clock(recording), recording.sampling_rate_hz);
  if (asks_for_zero(classes))
    add_stretches_of_zero(recording_end_s, recording.sampling_rate_hz, events);
  std::vector<ClassSpan> spans;
  std::map<std::pair<double, double>, size_t> label_of_span;
  std::vector<std::pair<size_t, const ClassRule*>> parts;
  for (size_t label = 0; label < classes.size(); ++label) {
    for (const ClassRule* part : classes[label].parts()) parts.emplace_back(label, part);
  }
  for (const auto& [label, part] : parts) {
    const ClassRule& rule = *part;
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
        spans.push_back({onset_s, std::min(end_s, recording_end_s), label, event.onset_s});
      }
      if (spans.size() > kMaxSpans)
        fail(
            "its classes have over {} trials, which is the limit. Give one event for each trial, "
            "and not for each sample.",
            kMaxSpans);
    }
  }
  std::ranges::stable_sort(spans, {}, &ClassSpan::onset_s);
  return spans;
}

std::vector<IntentSpan> intent_spans(std::span<const ClassSpan> spans,
                                     std::span<const ClassRule> classes) {
  const auto is_stop = [](const ClassRule& rule) { return lower_case(rule.name) == kStopClass; };
  const std::string_view standing = std::ranges::any_of(classes, is_stop) ? kStopClass : kRestClass;
  std::vector<IntentSpan> intents;
  for (const ClassSpan& span : spans)
    intents.push_back({span.onset_s, span.end_s, lower_case(classes[span.label].name) != standing});
  return intents;
}

std::vector<IntentSpan> scored_spans(const RecordingInfo& recording, const Recipe& recipe) {
  std::vector<IntentSpan> spans =
      intent_spans(find_spans(recording, recipe.classes), recipe.classes);
  UncountedTime(recording).remove_from(spans);
  if (recipe.motion)
    std::ranges::copy(scored_spans(recording, recipe.in_motion()), std::back_inserter(spans));
  return spans;
}

std::vector<IntentSpan> cued_spans(const RecordingInfo& recording) {
  const std::vector<ClassRule> classes = marked_classes(recording.events);
  std::vector<ClassSpan> spans = find_spans(recording, classes);
  UncountedTime(recording).remove_from(spans);
  return intent_spans(spans, classes);
}

void require_labels(std::span<const Event> events, std::span<const ClassRule> classes) {
  if (events.empty()) fail("there are no events, so no trials. Use a recording with cues.");
  const auto [rule, label] = first_missing(events, classes);
  if (rule == nullptr) return;
  // Ambula's own runs mark their classes, so choosing another label would not help.
  if (const std::vector<ClassRule> marked = marked_classes(events);
      marked.size() == 1 && label == rule->name)
    fail("its only trials are of the class '{}', and none is of '{}'. Add a complete calibration.",
         marked[0].name, rule->name);
  fail("no event is labelled '{}', which class '{}' asks for. Use {} with one of: {}.", label,
       rule->name,
       label == kOnsetLabel ? setting("onsets", "speed:CHANNEL") + ", emg:CHANNEL or LABEL"
                            : setting("class", rule->name + "=LABEL"),
       describe_labels(events));
}

bool has_labels(std::span<const Event> events, std::span<const ClassRule> classes) {
  return first_missing(events, classes).first == nullptr;
}

std::vector<ClassRule> fitting_classes(const Recipe& recipe, std::span<const Event> events) {
  if (auto whole = with_whole_labels(recipe.classes, events); has_labels(events, whole))
    return whole;
  for (const auto& classes : recipe.other_classes) {
    if (has_labels(events, classes)) return classes;
  }
  std::vector<ClassRule> marked = marked_classes(events);
  if (recipe.classes != Recipe{}.classes || marked.size() < 2)
    return with_whole_labels(recipe.classes, events);
  return marked;
}

std::string describe_events(const ClassRule& rule) {
  std::string text = join(rule.labels);
  if (!rule.after.empty()) text += " after " + join(rule.after, " or ");
  if (!rule.during.empty()) text += " during " + join(rule.during, " or ");
  if (rule.start_s != 0) text += fmt::format(" from {:+} s", rule.start_s);
  if (rule.duration_s) text += fmt::format(" for {} s", *rule.duration_s);
  for (const ClassRule& part : rule.also) text += "; " + describe_events(part);
  return text;
}

std::string describe_labels(std::span<const Event> events) {
  std::map<std::string, size_t> counts;
  for (const Event& event : events) ++counts[event.label];
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [label, count] : counts) parts.push_back(fmt::format("{} ({})", label, count));
  return name_some(parts, kMaxListedLabels);
}

bool is_simulated(const RecordingInfo& recording) {
  return std::ranges::any_of(recording.events,
                             [](const Event& event) { return has_label(event, "simulated"); });
}

}  // namespace ambula
