#include "ambula/protocol/notice.h"

#include <algorithm>
#include <ranges>

#include "ambula/recipe/recipe.h"

namespace ambula {
namespace {

constexpr double kNoticeToneHz = 550;  // No shipped cue has this pitch.
constexpr double kTherapyCueHz = 880;
constexpr double kPromptAnswerS = 1.5;  // It leaves room for a second of praise.

struct Wording {
  Command movement;
  Look notice;
  std::string_view cue;  // The shipped protocols' cue for the movement, which counts as well.
};

const std::array<Wording, 6>& wordings() {
  const auto notice = [](const char* text, const char* symbol) {
    return Look{.show = "cue", .text = text, .symbol = symbol, .tone_hz = kNoticeToneHz};
  };
  using enum Command;
  static const std::array<Wording, 6> all{{
      {kStart, notice("The device starts", "up"), "Imagine walking, to start the device"},
      {kStepLeft, notice("The device moves your left foot", "left"), "Left step"},
      {kStepRight, notice("The device moves your right foot", "right"), "Right step"},
      {kTurnLeft, notice("The chair turns left", "left"), "Both hands, to turn left"},
      {kTurnRight, notice("The chair turns right", "right"), "Both feet, to turn right"},
      {kAssist, notice("The device moves your arm", "dot"), "Let the arm move you"},
  }};
  return all;
}

}  // namespace

const Look& notice_of(Command movement) {
  return std::ranges::find(wordings(), movement, &Wording::movement)->notice;
}

const Look& cue_of(Command step) {
  static const Look left{.text = "Left step", .symbol = "left", .tone_hz = kTherapyCueHz};
  static const Look right{.text = "Right step", .symbol = "right", .tone_hz = kTherapyCueHz};
  return step == Command::kStepLeft ? left : right;
}

Command movement_named_by(const Look& look) {
  for (const Wording& wording : wordings()) {
    if (look.text == wording.notice.text || look.text == wording.cue) return wording.movement;
  }
  return Command::kNone;
}

bool answers_intention(const TrialRecord& trial, double time_s) {
  for (const PhaseRecord& record : std::views::reverse(trial.phases)) {
    const Phase& phase = *record.phase;
    if (is_movement(phase.command)) return false;  // An intention is answered only once.
    if (record.outcome == Outcome::kNone) continue;
    // A default class wins by waiting, which shows no intention.
    return (phase.is_choice() || phase.is_therapy()) && record.outcome == Outcome::kHit &&
           phase.wanted != kRestClass && phase.wanted != phase.default_class &&
           time_s - record.end_s <= kPromptAnswerS;
  }
  return false;
}

}  // namespace ambula
