#include "ambula/loop/changes.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/core/overloaded.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/recipe/spans.h"

namespace ambula {
namespace {

// They are in the order of ControlChange.
constexpr std::array<std::string_view, 4> kControlLabels{"control on", "control on for short walks",
                                                         "control off", "control ends"};
// They are in the order of CueChange.
constexpr std::array<std::string_view, 4> kCueLabels{"therapy cue", "therapy attempt ends",
                                                     "therapy catch ends", "therapy cue given up"};
constexpr std::string_view kRestAnewLabel = "level of rest anew";
constexpr std::string_view kThresholdsLabel = "thresholds ";
constexpr std::string_view kModelLabel = "decoded by ";
constexpr size_t kModelLabelDigits = 12;
// A recorded speed of the integrator is ignored outside this range.
constexpr double kLeastRecordedSpeed = 0.01;
constexpr double kMostRecordedSpeed = 100;

std::optional<std::string> after(std::string_view prefix, const std::string& label) {
  return label.starts_with(prefix) ? std::optional(label.substr(prefix.size())) : std::nullopt;
}

std::optional<Change> change_in(const Event& event) {
  if (const auto* found = std::ranges::find(kControlLabels, event.label);
      found != kControlLabels.end())
    return static_cast<ControlChange>(found - kControlLabels.begin());
  if (const size_t cue = place_of(kCueLabels, event.label); cue < kCueLabels.size())
    return static_cast<CueChange>(cue);
  if (has_label(event, kStageLabels[0]) || has_label(event, kStageLabels[1]))
    return StageChange{has_label(event, kStageLabels[1])};
  if (has_label(event, kNoAdaptationLabel)) return AdaptationOff{};
  if (event.label == kRestAnewLabel) return RestAnew{};
  if (const auto channel = after(kLeftOutLabel, event.label)) return LeaveOut{*channel};
  if (const auto text = after(kSpeedLabel, event.label)) {
    const double speed = parse_number(*text).value_or(0);
    if (speed >= kLeastRecordedSpeed && speed <= kMostRecordedSpeed) return SpeedChange{speed};
  }
  if (const auto text = after(kThresholdsLabel, event.label)) {
    const auto [first, second] = split_once(*text, ' ');
    const Thresholds thresholds{parse_number(first).value_or(0), parse_number(second).value_or(0)};
    if (0 < thresholds.stop && thresholds.stop < thresholds.start) return thresholds;
  }
  return {};
}

}  // namespace

std::string label_of(const Change& change) {
  return std::visit(
      Overloaded{
          [](ControlChange control) {
            return std::string(kControlLabels[static_cast<size_t>(control)]);
          },
          [](StageChange stage) { return std::string(kStageLabels[stage.is_moving ? 1 : 0]); },
          [](SpeedChange speed) { return fmt::format("{}{}", kSpeedLabel, speed.speed); },
          [](Thresholds thresholds) {
            return fmt::format("{}{} {}", kThresholdsLabel, thresholds.start, thresholds.stop);
          },
          [](CueChange cue) { return std::string(kCueLabels[static_cast<size_t>(cue)]); },
          [](AdaptationOff) { return std::string(kNoAdaptationLabel); },
          [](RestAnew) { return std::string(kRestAnewLabel); },
          [](const LeaveOut& leave_out) { return std::string(kLeftOutLabel) + leave_out.channel; }},
      change);
}

void apply_change(const Change& change, CuedDecoding& decoding) {
  std::visit(Overloaded{[&](CueChange cue) { decoding.change(cue); },
                        [&](StageChange stage) { decoding.set_moving(stage.is_moving); },
                        [&](RestAnew) { decoding.find_rest_anew(); },
                        [&](const LeaveOut& leave_out) { decoding.leave_out(leave_out.channel); },
                        [](const auto&) {}},
             change);
}

std::string label_of(const Model& model) {
  return std::string(kModelLabel) + identity_of(model).substr(0, kModelLabelDigits);
}

bool steers_replay(const Event& event) {
  return is_segment_label(event.label) || event.label.starts_with(kModelLabel) ||
         change_in(event).has_value();
}

RecordedChanges recorded_changes(const RecordingInfo& recording, const std::string& model_label) {
  const bool is_own_model = std::ranges::count(recording.events, model_label, &Event::label) > 0;
  RecordedChanges changes;
  for (const Event& event : recording.events) {
    std::optional<Change> change = change_in(event);
    if (!change) continue;
    const auto* control = std::get_if<ControlChange>(&*change);
    const bool is_of_model = control != nullptr || std::holds_alternative<Thresholds>(*change) ||
                             std::holds_alternative<RestAnew>(*change) ||
                             std::holds_alternative<CueChange>(*change);
    if (is_of_model && !is_own_model) continue;
    changes.says_who_controls |= control != nullptr;
    const double n_early = control != nullptr && *control == ControlChange::kEnds ? 1 : 0;
    const double sample = std::round(event.onset_s * recording.sampling_rate_hz) - n_early;
    changes.due.push_back({static_cast<size_t>(std::max(sample, 0.0)), *std::move(change)});
  }
  std::ranges::stable_sort(changes.due, {}, &DueChange::sample);
  return changes;
}

}  // namespace ambula
