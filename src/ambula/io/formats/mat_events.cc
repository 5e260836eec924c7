#include "ambula/io/formats/mat_events.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/event_clock.h"
#include "ambula/io/limits.h"
#include "ambula/io/trigger_events.h"

namespace ambula {
namespace {

// These are GDF's codes for a cue whose class is kept secret, and for a rejected trial.
constexpr const char* kUnknownCue = "783";
constexpr const char* kRejectedTrial = "1023";
constexpr const char* kTrialStart = "768";

std::string code_label(double code) {
  return std::isnan(code) ? kUnknownCue : fmt::format("{}", code);
}

// Each row of `stims` is a time in seconds, a code and a duration.
std::vector<Event> of_openvibe(const MatScope& scope) {
  const MatValue stims = scope.find({"stims"});
  const std::vector<double> cells = stims.doubles(3 * kMaxEvents);
  const size_t n = stims.n_rows();
  const double first_s = scope.find({"sampleTime"}).number().value_or(0);
  std::vector<Event> events;
  for (size_t i = 0; i < n && cells.size() >= 2 * n; ++i)
    events.push_back({cells[i] - first_s, cells.size() >= 3 * n ? cells[2 * n + i] : 0,
                      code_label(cells[n + i])});
  return events;
}

// Here and below, positions count samples from 1, as MATLAB does.
std::vector<Event> of_biosig(const MatScope& scope, double rate_hz) {
  const std::vector<double> positions = scope.numbers({"EVENT.POS"});
  const std::vector<double> codes = scope.numbers({"EVENT.TYP"});
  const std::vector<double> durations = scope.numbers({"EVENT.DUR"});
  if (const auto own_hz = scope.find({"EVENT.SampleRate"}).number(); own_hz > 0) rate_hz = *own_hz;
  std::vector<Event> events;
  for (size_t i = 0; i < std::min(positions.size(), codes.size()); ++i)
    events.push_back({(positions[i] - 1) / rate_hz,
                      i < durations.size() ? durations[i] / rate_hz : 0, code_label(codes[i])});
  return events;
}

// The classes are a code for each trial, or a row or column for each class with a 1 at its trials.
// Returns no codes if they are neither for so many trials.
std::vector<double> codes_of_trials(const MatValue& classes, size_t n_trials) {
  std::vector<double> cells = classes.doubles(kMaxEvents);
  if (cells.size() == n_trials) return cells;
  if (n_trials < 2 || cells.empty() || cells.size() % n_trials != 0) return {};
  const size_t n_classes = cells.size() / n_trials;
  const bool has_classes_as_rows = classes.n_rows() == n_classes;
  const auto is_flag = [](double cell) { return cell == 0 || cell == 1; };
  if (n_classes > n_trials && !has_classes_as_rows) return {};
  if (classes.n_rows() == cells.size() || (!has_classes_as_rows && classes.n_rows() != n_trials) ||
      !std::ranges::all_of(cells, is_flag))
    return {};
  std::vector<double> codes(n_trials, NAN);
  for (size_t i = cells.size(); i-- > 0;) {
    if (cells[i] == 0) continue;
    codes[has_classes_as_rows ? i / n_classes : i % n_trials] =
        1 + (has_classes_as_rows ? i % n_classes : i / n_trials);
  }
  return codes;
}

// OpenBMI's starts are 't', which is a time axis in other files.
MatValue starts_of_trials(const MatScope& scope) {
  const MatValue starts = scope.find({"mrk.pos", "TRIG", "trial"});
  return !starts && scope.find({"y_dec"}) ? scope.find({"t"}) : starts;
}

// A rejected trial gets GDF's marks.
std::vector<Event> of_trial_list(const MatScope& scope, double rate_hz) {
  std::vector<double> positions = starts_of_trials(scope).doubles(kMaxEvents);
  if (const auto own_hz = scope.find({"mrk.fs"}).number(); own_hz > 0) rate_hz = *own_hz;
  // The Berlin toolbox's newer markers are in milliseconds.
  if (positions.empty()) {
    for (const double time_ms : scope.numbers({"mrk.time"}))
      positions.push_back(time_ms / 1e3 * rate_hz + 1);
  }
  const size_t n = positions.size();
  const MatValue classes = scope.find({"mrk.y", "Classlabel", "y_dec", "y"});
  std::vector<double> codes = codes_of_trials(classes, n);
  if (!classes.numbers() && scope.find({"mrk.pos", "HDR.TRIG"})) codes.assign(n, NAN);
  if (codes.empty()) return {};
  const std::vector<double> rejected = scope.numbers({"ArtifactSelection", "artifacts"});
  const bool has_rejected = rejected.size() == n && std::ranges::count(rejected, 1) > 0;
  std::vector<Event> events;
  for (size_t i = 0; i < n; ++i) {
    const double onset_s = (positions[i] - 1) / rate_hz;
    if (has_rejected) events.push_back({onset_s, 0, kTrialStart});
    if (has_rejected && rejected[i] == 1) events.push_back({onset_s, 0, kRejectedTrial});
    events.push_back({onset_s, 0, code_label(codes[i])});
  }
  return events;
}

// These are EEGLAB's and FieldTrip's names.
std::vector<Event> of_structs(const MatScope& scope, double rate_hz) {
  const MatValue list = scope.find({"event", "events"});
  std::vector<Event> events;
  // One struct may hold a vector in each field.
  if (list.size() == 1) {
    const MatScope fields(list.fields());
    const std::vector<double> positions = fields.numbers({"latency", "sample"});
    const std::vector<double> durations = fields.numbers({"duration"});
    std::vector<std::string> labels = fields.find({"value", "type"}).texts(kMaxEvents);
    if (labels.empty()) labels = each(fields.numbers({"value", "type"}), code_label);
    for (size_t i = 0; i < positions.size() && labels.size() == positions.size(); ++i)
      events.push_back({(positions[i] - 1) / rate_hz,
                        i < durations.size() ? durations[i] / rate_hz : 0, labels[i]});
    return events;
  }
  for (size_t i = 0; i < std::min(list.size(), kMaxEvents); ++i) {
    auto position = list.field("latency", i).number();
    if (!position) position = list.field("sample", i).number();
    if (!position) break;
    const std::string value = list.field("value", i).text();
    events.push_back({(*position - 1) / rate_hz,
                      list.field("duration", i).number().value_or(0) / rate_hz,
                      value.empty() ? list.field("type", i).text() : value});
  }
  return events;
}

// FieldTrip's events count the samples of the original file, at its rate. Returns the time of the
// stretch's first sample in that file, if a table of the stretches or the time axis gives it.
std::optional<double> start_in_original_s(const MatScope& scope, const MatStretch& stretch,
                                          double original_hz) {
  const MatValue stated = scope.find({"sampleinfo"});
  const MatValue table = stated ? stated : scope.find({"trl"});
  const std::vector<double> cells =
      table.n_rows() == stretch.count ? table.doubles(kMaxEvents) : std::vector<double>();
  if (stated && !cells.empty()) return (cells[stretch.index] - 1) / original_hz;
  // Resampling removes sampleinfo. A row of trl is the first sample, the last, and the first one's
  // time in samples.
  const auto first_s = scope.find({"time"}).number();
  if (!first_s || !scope.find({"fsample"})) return {};
  if (cells.size() >= 3 * stretch.count)
    return (cells[stretch.index] - 1 - cells[2 * stretch.count + stretch.index]) / original_hz +
           *first_s;
  return stretch.count == 1 && *first_s > 0 ? first_s : std::nullopt;
}

std::vector<Event> of_structs_in_stretch(const MatScope& scope, const MatStretch& stretch,
                                         std::vector<std::string>& warnings) {
  const double length_s = stretch.n_samples / stretch.rate_hz;
  const auto read_at = [&](double rate_hz) {
    std::vector<Event> events = of_structs(scope, rate_hz);
    const auto start_s = start_in_original_s(scope, stretch, rate_hz);
    if (!start_s) return stretch.count == 1 ? events : std::vector<Event>();
    for (Event& event : events) event.onset_s -= *start_s;
    // Events on another clock are all kept, so that they are warned of.
    std::vector<Event> inside = events;
    keep_events_of_part(length_s, stretch.rate_hz, inside);
    return inside.empty() && stretch.count == 1 ? events : inside;
  };
  const double original_hz = scope.find({"origfs", "hdr.Fs"}).number().value_or(0);
  if (!(original_hz > 0) || original_hz == stretch.rate_hz) return read_at(stretch.rate_hz);
  // The user may have converted the events to the new rate. At too low a rate, some would lie
  // beyond the end.
  const auto n_inside = [&](const std::vector<Event>& events) {
    return std::ranges::count_if(
        events, [&](const Event& one) { return one.onset_s >= 0 && one.onset_s < length_s; });
  };
  const auto [low_hz, high_hz] = std::minmax(original_hz, stretch.rate_hz);
  double events_hz = original_hz;
  if (stretch.count == 1)
    events_hz = n_inside(read_at(low_hz)) >= n_inside(read_at(high_hz)) ? low_hz : high_hz;
  std::vector<Event> events = read_at(events_hz);
  if (!events.empty())
    warnings.push_back(
        fmt::format("The signal was resampled from {:g} to {:g} Hz, and its events are taken to "
                    "count samples at {:g} Hz. If they do not, give them with {}.",
                    original_hz, stretch.rate_hz, events_hz, setting("events")));
  return events;
}

std::vector<Event> of_code_vector(const MatScope& scope, std::string_view name, size_t n_samples,
                                  double rate_hz) {
  const std::vector<double> codes = scope.find({name}).doubles(n_samples);
  std::vector<Event> events;
  for (size_t first = 0, end = 1; codes.size() == n_samples && first < n_samples; first = end++) {
    while (end < n_samples && codes[end] == codes[first]) ++end;
    if (codes[first] != 0 && !std::isnan(codes[first]) && events.size() <= kMaxEvents)
      events.push_back({first / rate_hz, end - first > 1 ? (end - first) / rate_hz : 0,
                        code_label(codes[first])});
  }
  if (lower_case(name) != "stimuluscode") return events;
  return split_at_starts(events, of_code_vector(scope, "StimulusBegin", n_samples, rate_hz));
}

std::vector<std::string> labels_in(const MatValue& list, size_t n_trials) {
  if (list.numbers()) return each(codes_of_trials(list, n_trials), code_label);
  std::vector<std::string> labels = list.texts(kMaxEvents);
  for (std::string& label : labels) label = std::string(trim(label));
  // Labels repeat, where the names of channels or of classes do not.
  const bool do_repeat = n_trials == 1 || std::set(labels.begin(), labels.end()).size() < n_trials;
  return labels.size() == n_trials && do_repeat ? labels : std::vector<std::string>();
}

}  // namespace

std::vector<Event> read_mat_events(const MatScope& whole_scope, const std::string& wanted,
                                   const MatStretch& stretch, std::vector<std::string>& warnings) {
  const MatScope scope = stretch.count == 1 ? whole_scope : whole_scope.part(true);
  const size_t n_samples = stretch.n_samples;
  const double rate_hz = stretch.rate_hz;
  if (!wanted.empty()) {
    if (scope.find({wanted}).size() != n_samples)
      fail("{} names no vector with a code for each of the {} samples.",
           setting("label_column", wanted), n_samples);
    return of_code_vector(scope, wanted, n_samples, rate_hz);
  }
  std::vector<Event> events = of_openvibe(scope);
  if (events.empty()) events = of_biosig(scope, rate_hz);
  // A vector as long as the signal is no list of trials, whatever its name.
  if (starts_of_trials(scope).size() < n_samples) {
    // BioSig keeps this list beside its events, which may then lack the classes and the rejections.
    std::set<std::string> known;
    for (const Event& event : events) known.insert(event.label);
    const auto cue = known.lower_bound("769");
    const bool has_cues = cue != known.end() && cue->size() == 3 && *cue <= kUnknownCue;
    for (Event& event : of_trial_list(scope, rate_hz)) {
      const bool is_class = event.label != kTrialStart && event.label != kRejectedTrial;
      if (!known.contains(event.label) && !(is_class && has_cues))
        events.push_back(std::move(event));
    }
  }
  if (events.empty()) events = of_structs_in_stretch(scope, {n_samples, rate_hz}, warnings);
  if (events.empty() && stretch.count > 1)
    events = of_structs_in_stretch(whole_scope, stretch, warnings);
  for (const std::string_view name : {"marker", "markers", "trigger", "triggers", "trig", "stim",
                                      "label", "labels", "y", "StimulusCode", "TargetCode"}) {
    if (events.empty()) events = of_code_vector(scope, name, n_samples, rate_hz);
  }
  return events;
}

std::vector<std::string> trial_labels_in(const MatScope& scope, const std::string& wanted,
                                         size_t n_trials) {
  if (!wanted.empty()) return labels_in(scope.find({wanted}), n_trials);
  // FieldTrip's first column usually holds the trigger's code.
  if (const MatValue table = scope.find({"trialinfo"});
      table.n_rows() == n_trials && table.numbers()) {
    std::vector<double> codes = table.doubles(kMaxEvents);
    codes.resize(std::min(codes.size(), n_trials));
    return each(codes, code_label);
  }
  for (const std::string_view name : {"y_dec", "y", "labels", "label", "classlabel", "class",
                                      "classes", "target", "targets", "condition"}) {
    if (auto labels = labels_in(scope.find({name}), n_trials); !labels.empty()) return labels;
  }
  return {};
}

std::optional<std::string> describe_class_names(const MatScope& scope,
                                                std::span<const Event> events) {
  constexpr size_t kMostClasses = 64;
  std::vector<std::string> names =
      scope.find({"className", "classNames", "class_names", "classes", "class"})
          .texts(kMostClasses);
  std::set<double> found;
  for (const Event& event : events) {
    const auto code = parse_number(event.label);
    if (code && event.label != kUnknownCue && event.label != kTrialStart &&
        event.label != kRejectedTrial)
      found.insert(*code);
  }
  if (names.size() < 2 || found.empty()) return {};
  // OpenBMI lists the codes in a column before the names. Elsewhere the names are in their order.
  const auto is_number = [](const std::string& text) { return parse_number(text).has_value(); };
  std::vector<std::string> codes;
  if (const auto middle = names.begin() + std::ssize(names) / 2;
      names.size() % 2 == 0 && std::all_of(names.begin(), middle, is_number)) {
    codes.assign(names.begin(), middle);
    names.erase(names.begin(), middle);
  } else if (*found.begin() >= 1 && *found.rbegin() <= names.size()) {
    for (size_t i = 0; i < names.size(); ++i) codes.push_back(std::to_string(i + 1));
  } else if (found.size() == names.size()) {
    codes = each(found, code_label);
  } else {
    return {};
  }
  for (size_t i = 0; i < names.size(); ++i)
    names[i] = fmt::format("{} is '{}'", codes[i], trim(names[i]));
  return fmt::format("By the file's names of classes, the code {}.", join(names));
}

}  // namespace ambula
