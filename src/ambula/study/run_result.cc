#include "ambula/study/run_result.h"

#include <algorithm>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/io/json_files.h"
#include "ambula/protocol/contingency.h"
#include "ambula/session/run_json.h"
#include "ambula/session/therapy_log.h"

namespace ambula {
namespace {

// Returns the index of `word`, or nullopt if it is not among `words`.
std::optional<size_t> find_word(std::span<const std::string_view> words, const std::string& word) {
  const size_t place = place_of(words, word);
  return place < words.size() ? std::optional(place) : std::nullopt;
}

Dose dose_in(std::span<const Note> log, double end_s) {
  DoseMeter meter;
  std::optional<DeviceState> state = DeviceState::kStanding;
  for (const Note& note : log) {
    Command command = Command::kNone;
    if (note.what == "command")
      command = static_cast<Command>(find_word(kCommandWords, note.detail).value_or(0));
    if (note.what == "device")
      state = static_cast<DeviceState>(find_word(kStateWords, note.detail).value_or(0));
    if (note.what == "fault" && note.detail.starts_with("no_reply")) state.reset();
    meter.observe(note.time_s, command, state);
    if (note.what == "unwanted") meter.mark_unwanted();
  }
  meter.advance_to(end_s);
  return meter.dose();
}

double sum_of_numbers(const Json& json) {
  if (!json.is_object()) return json.is_number() ? json.get<double>() : 0;
  double sum = 0;
  for (const Json& part : json) sum += sum_of_numbers(part);
  return sum;
}

std::optional<Success> success_of(const Json& scores,
                                  const std::optional<SelfPacedScore>& control) {
  const auto number = [&](const char* key) { return sum_of_numbers(scores.value(key, Json())); };
  if (scores.contains("assists") && number("trials") > 0)
    return Success{Success::Kind::kStarts, number("assists"), number("trials")};
  if (number("trial_confusion") > 0)
    return Success{Success::Kind::kChoices, number("hits"), number("trial_confusion")};
  if (number("stop_areas") > 0)
    return Success{Success::Kind::kStops, number("accuracy_to_stop") * number("stop_areas"),
                   number("stop_areas")};
  if (!control || control->move_spans == 0) return {};
  return Success{Success::Kind::kStarts, static_cast<double>(control->hits()),
                 static_cast<double>(control->move_spans)};
}

void add_summary(const Json& summary, std::span<const Note> log, RunResult& result) {
  result.duration_s = summary.at("duration_s").get<double>();
  result.is_complete = summary.value("complete", false);
  result.is_simulated = summary.value("simulated", false);
  if (result.dose)
    result.dose = summary.contains("dose") ? dose_from_json(summary["dose"])
                                           : dose_in(log, *result.duration_s);
  const Json scores = summary.value("scores", Json::object());
  if (summary.value("n_decisions", 0) > 0 && !scores.contains("hits") && !result.therapy)
    result.control = control_from_json(summary.at("control"), dose_in(log, *result.duration_s));
  result.success = success_of(scores, result.control);
}

}  // namespace

RunResult read_result(const RunFiles& files) {
  RunResult result{.logged = logged_run(files), .model = model_name_of(files)};
  const std::vector<Note> log = read_log(files);
  bool has_device = false;
  for (const Note& note : log) {
    result.duration_s = std::max(result.duration_s.value_or(0), note.time_s);
    result.is_simulated |= note.what == "source" && note.detail == "sim";
    result.has_eeg &= note.what != "source" || note.detail != "none";
    result.is_complete |= note.what == "imported_from";
    result.is_passive |= note.what == "option" && lower_case(note.detail) == "mode=passive";
    if (note.what == kSimulatedDeviceNote) result.has_real_device = false;
    if (note.what != "device_link") continue;
    has_device = note.detail != "none";
    result.has_real_device = has_device && note.detail != "sim";
  }
  if (const auto note = std::ranges::find(log, kTherapyNote, &Note::what); note != log.end()) {
    result.therapy = count_trials(cued_trials_in(log));
    result.is_simulated |= note->detail == "simulated";
  }
  if (has_device) result.dose = dose_in(log, *result.duration_s);
  try {
    if (const Json summary = read_json_or_null(files.extra("summary.json")); summary.is_object())
      add_summary(summary, log, result);
  } catch (const Json::exception&) {
    return result;  // A damaged summary leaves what the log has.
  }
  return result;
}

std::vector<RunResult> read_results(const std::string& study, const std::string& subject) {
  const Exclusions exclusions = read_exclusions(study);
  return each(runs_by_session(study, subject), [&](const LoggedRun& run) {
    RunResult result = read_result(run.files);
    if (const auto found = exclusions.find(result.name()); found != exclusions.end())
      result.exclusion = found->second;
    return result;
  });
}

}  // namespace ambula
