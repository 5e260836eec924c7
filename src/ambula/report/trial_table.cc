#include "ambula/report/trial_table.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/table.h"
#include "ambula/recipe/recipe.h"
#include "ambula/session/therapy_log.h"

namespace ambula::report {
namespace {

// The log rounds a cue's time to this.
constexpr double kLogRoundingS = 1e-3;
constexpr std::string_view kCommandEvent = "command ";
constexpr std::string_view kDeviceEvent = "device ";

struct EventRow {
  double onset_s = 0;
  double duration_s = 0;
  std::string label;
  std::string outcome;
  std::string decision;
  std::string arguments;

  double end_s() const { return onset_s + duration_s; }
  bool holds(double time_s) const {
    return time_s + kLogRoundingS >= onset_s && time_s + kLogRoundingS < end_s();
  }
};

std::vector<EventRow> read_event_rows(const std::string& path) {
  const TableLayout layout = read_layout(path);
  const auto column = [&](std::string_view key) {
    return layout.find({key}).value_or(layout.headings.size());
  };
  if (!layout.find({"onset"}) || !layout.find({"duration"}))
    fail("{}: it has no onsets and durations.", path);
  std::vector<EventRow> events;
  for (TableReader rows(path, layout, column("onset") + 1); rows.next();) {
    const auto text = [&](std::string_view key) {
      const std::string_view cell = rows.text(column(key));
      return std::string(cell == "n/a" ? "" : without_formula_guard(cell));
    };
    const EventRow event{rows.number(column("onset")),
                         rows.number(column("duration")),
                         text("trialtype"),
                         text("outcome"),
                         text("decision"),
                         text("arguments")};
    if (!std::isnan(event.onset_s)) events.push_back(event);
  }
  std::ranges::stable_sort(events, {}, &EventRow::onset_s);
  return events;
}

// It is NaN for a run without a device.
double moving_s_in(const EventRow& trial, std::span<const EventRow> events) {
  double moving_s = NAN;
  std::optional<double> since_s;
  const auto stop_at = [&](double time_s) {
    if (since_s)
      moving_s +=
          std::max(std::min(time_s, trial.end_s()) - std::max(*since_s, trial.onset_s), 0.0);
    since_s.reset();
  };
  for (const EventRow& event : events) {
    if (!event.label.starts_with(kDeviceEvent)) continue;
    if (std::isnan(moving_s)) moving_s = 0;
    stop_at(event.onset_s);
    const std::string state = event.label.substr(kDeviceEvent.size());
    if (state != to_string(DeviceState::kStanding) && state != to_string(DeviceState::kFault))
      since_s = event.onset_s;
  }
  stop_at(trial.end_s());
  return moving_s;
}

Cell text_or_missing(const std::string& text) { return text.empty() ? "n/a" : text; }

// Returns the cells from `onset_s` to `moving_s`.
std::vector<Cell> cells_of(const EventRow& trial, std::span<const EventRow> events,
                           std::span<const CuedTrialRecord> cued) {
  std::vector<std::string> asked;
  const EventRow* movement = nullptr;
  bool is_given_up = false;
  for (const EventRow& event : events) {
    is_given_up |=
        event.label == kGivenUpLabel && std::abs(event.onset_s - trial.end_s()) < kLogRoundingS;
    if (!trial.holds(event.onset_s)) continue;
    if (event.label.starts_with(kClassEventPrefix))
      asked.push_back(event.label.substr(kClassEventPrefix.size()));
    if (movement == nullptr && event.label.starts_with(kCommandEvent) &&
        event.label.substr(kCommandEvent.size()) != to_string(Command::kStop))
      movement = &event;
  }
  const auto judged = std::ranges::find_if(
      cued, [&](const CuedTrialRecord& one) { return trial.holds(one.onset_s); });
  const bool is_judged = judged != cued.end();
  return {trial.onset_s,
          trial.duration_s,
          text_or_missing(join(distinct(asked), " ")),
          text_or_missing(trial.outcome),
          text_or_missing(trial.decision),
          std::string(is_judged ? kFindingNames[static_cast<size_t>(judged->finding)] : "n/a"),
          is_judged ? judged->decided_s : NAN,
          is_given_up ? "yes" : "no",
          movement != nullptr ? movement->label.substr(kCommandEvent.size()) : "n/a",
          movement != nullptr ? movement->onset_s - trial.onset_s : NAN,
          text_or_missing(movement != nullptr ? movement->arguments : ""),
          moving_s_in(trial, events)};
}

}  // namespace

Table table_of_trials() {
  return {{"participant",  "group",     "session", "run",       "protocol",   "simulated",
           "excluded_for", "trial",     "kind",    "onset_s",   "duration_s", "asked",
           "outcome",      "decision",  "finding", "finding_s", "given_up",   "command",
           "command_s",    "arguments", "moving_s"}};
}

std::string trial_lines(const TrialContext& context) {
  const RunFiles& files = context.run.files;
  const std::vector<Note> log = read_log(files);
  if (log.empty()) return "";
  Table table = table_of_trials();
  const auto add_row = [&](double number, const std::string& kind, const std::vector<Cell>& rest) {
    table.rows.push_back({files.entity("sub"), text_or_missing(context.group), files.entity("ses"),
                          files.stem.filename().string(), context.run.protocol,
                          context.is_simulated ? "yes" : "no",
                          text_or_missing(context.excluded_for), number, kind});
    table.rows.back().insert(table.rows.back().end(), rest.begin(), rest.end());
    table.rows.back().resize(table.columns.size(), NAN);
  };
  std::vector<EventRow> events;
  try {
    events = read_event_rows(files.raw("events.tsv"));
  } catch (const InputError&) {
    add_row(NAN, "unreadable", {});
  }
  const std::vector<CuedTrialRecord> cued = cued_trials_in(log);
  // An imported run has no trials of a protocol, so each span of a class is one.
  for (const std::string_view prefix : {kTrialEventPrefix, kClassEventPrefix}) {
    for (const EventRow& event : events) {
      if (event.label.starts_with(prefix) && event.label != kGivenUpLabel)
        add_row(table.rows.size() + 1.0, event.label.substr(prefix.size()),
                cells_of(event, events, cued));
    }
    if (!table.rows.empty()) break;
  }
  const std::string tsv = table.to_tsv();
  return tsv.substr(tsv.find('\n') + 1);
}

}  // namespace ambula::report
