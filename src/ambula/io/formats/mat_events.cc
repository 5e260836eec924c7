#include "ambula/io/formats/mat_events.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <set>
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/io/limits.h"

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

// The classes are a code for each trial, or a row for each class with a 1 under its trials. A
// rejected trial gets GDF's marks.
std::vector<Event> of_trial_list(const MatScope& scope, double rate_hz) {
  std::vector<double> positions = scope.numbers({"mrk.pos", "TRIG", "trial"});
  if (const auto own_hz = scope.find({"mrk.fs"}).number(); own_hz > 0) rate_hz = *own_hz;
  // The Berlin toolbox's newer markers are in milliseconds.
  if (positions.empty()) {
    for (const double time_ms : scope.numbers({"mrk.time"}))
      positions.push_back(time_ms / 1e3 * rate_hz + 1);
  }
  const MatValue classes = scope.find({"mrk.y", "Classlabel", "y"});
  std::vector<double> codes = classes.doubles(kMaxEvents);
  if (codes.empty() && scope.find({"mrk.pos", "HDR.TRIG"})) codes.assign(positions.size(), NAN);
  const std::vector<double> rejected = scope.numbers({"ArtifactSelection", "artifacts"});
  const size_t n = positions.size();
  if (n == 0 || codes.empty() || codes.size() % n != 0) return {};
  const size_t n_rows = codes.size() / n;
  if (n_rows > 1 && classes.n_rows() != n_rows) return {};
  const bool has_rejected = rejected.size() == n && std::ranges::count(rejected, 1) > 0;
  std::vector<Event> events;
  for (size_t i = 0; i < n; ++i) {
    const double onset_s = (positions[i] - 1) / rate_hz;
    const std::span<const double> column = std::span(codes).subspan(i * n_rows, n_rows);
    const size_t row = std::ranges::find(column, 1) - column.begin();
    const double code = n_rows == 1 ? column[0] : row < n_rows ? row + 1.0 : NAN;
    if (has_rejected) events.push_back({onset_s, 0, kTrialStart});
    if (has_rejected && rejected[i] == 1) events.push_back({onset_s, 0, kRejectedTrial});
    events.push_back({onset_s, 0, code_label(code)});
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
  return events;
}

}  // namespace

std::vector<Event> read_mat_events(const MatScope& scope, const std::string& wanted,
                                   size_t n_samples, double rate_hz) {
  if (!wanted.empty()) {
    if (scope.find({wanted}).size() != n_samples)
      fail("{} names no vector with a code for each of the {} samples.",
           setting("label_column", wanted), n_samples);
    return of_code_vector(scope, wanted, n_samples, rate_hz);
  }
  std::vector<Event> events = of_openvibe(scope);
  if (events.empty()) events = of_biosig(scope, rate_hz);
  // A vector as long as the signal is no list of trials, whatever its name.
  if (scope.find({"mrk.pos", "TRIG", "trial"}).size() < n_samples) {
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
  if (events.empty()) events = of_structs(scope, rate_hz);
  for (const std::string_view name : {"marker", "markers", "trigger", "triggers", "trig", "stim",
                                      "label", "labels", "y", "StimulusCode", "TargetCode"}) {
    if (events.empty()) events = of_code_vector(scope, name, n_samples, rate_hz);
  }
  return events;
}

}  // namespace ambula
