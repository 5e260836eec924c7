#include "ambula/protocol/phase_file.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/recipe/recipe.h"

namespace ambula {
namespace {

constexpr double kMaxDurationS = 86'400;
constexpr double kTherapyTrialS = 4;  // At most. The decoder ends it.
constexpr double kMaxToneHz = 8000;
// Arguments stay short and without exponents, for a microcontroller to read.
constexpr double kMaxArgument = 99'999;
constexpr size_t kMaxArgumentsBytes = 64;
constexpr auto kShows = std::to_array<std::string_view>(
    {"blank", "cross", "cue", "bar", "bars", "corridor", "path", "target"});
constexpr auto kColours =
    std::to_array<std::string_view>({"white", "red", "blue", "yellow", "green", "purple"});
constexpr auto kSymbols = std::to_array<std::string_view>(
    {"none", "left", "right", "up", "rest", "stop", "dot", "tick", "miss"});

bool contains_ignoring_case(std::span<const std::string> choices, const std::string& value) {
  return std::ranges::count(choices, lower_case(value), lower_case) > 0;
}

// Returns whether the phase applies to this kind of trial and these options. Conditions on the
// outcome or the decision are known only during the run, so they are stored in `phase`.
bool read_conditions(const Config& when, const Protocol& protocol, const TrialKind& kind,
                     Variables& variables, Phase& phase) {
  bool applies = true;
  for (const Config& entry : when.entries()) {
    const std::string key = lower_case(entry.key());
    if (key == "outcome") {
      for (const std::string& name : entry.texts())
        phase.outcomes.push_back(
            static_cast<Outcome>(choose(entry.place() + ": 'outcome'", name, kOutcomeNames)));
    } else if (key == "decision") {
      phase.decision = lower_case(entry.text());
    } else if (key == "trial") {
      for (const std::string& name : entry.texts()) {
        if (std::ranges::count(protocol.trials, lower_case(name), &TrialKind::name) == 0)
          entry.refuse(
              fmt::format("names '{0}', and there is no [trials.{0}]. Correct the name", name));
      }
      applies &= contains_ignoring_case(entry.texts(), kind.name);
    } else if (const Config* value = variables.named(key)) {
      applies &= contains_ignoring_case(entry.texts(), value->text());
    } else {
      entry.refuse(
          "is no condition. Choose from: trial, outcome, decision, or a name in [options]");
    }
  }
  return applies;
}

void read_look(const Config& table, Variables& variables, Look& look) {
  if (const Config* entry = variables.find(table, "show"))
    look.show = kShows[entry->choice(kShows)];
  if (const Config* entry = variables.find(table, "colour"))
    look.colour = kColours[entry->choice(kColours)];
  if (const Config* entry = variables.find(table, "symbol"))
    look.symbol = kSymbols[entry->choice(kSymbols)];
  if (const Config* entry = variables.find(table, "text")) look.text = entry->text();
  if (const Config* entry = variables.find(table, "tone_hz"))
    look.tone_hz = entry->number(0, kMaxToneHz);
  if (const Config* entry = variables.find(table, "angle_deg"))
    look.angle_deg = entry->number(0, 360);
  if (const Config* entry = variables.find(table, "avatar_walks"))
    look.avatar_walks = entry->flag();
  if (look.colour != "white" && look.text.empty() && look.symbol == "none")
    table.refuse(
        "has a colour and nothing else, which not everyone can tell. Add a text or a symbol");
}

void read_duration(const Config& table, Variables& variables, Phase& phase) {
  const Config* entry = variables.find(table, "duration_s");
  if (phase.is_therapy()) {
    if (entry != nullptr) entry->refuse("is fixed in a trial of therapy. Leave it out");
    phase.duration_s.fill(kTherapyTrialS);
  } else if (entry == nullptr) {
    const bool is_open =
        phase.is_control() || (phase.feedback == Feedback::kOperator && !phase.awaits_operator);
    if (is_open) phase.duration_s.fill(HUGE_VAL);
    if (!is_open && !phase.until && !phase.awaits_operator && !phase.awaits_recovery)
      table.refuse("would never end. Give it duration_s or until");
  } else if (entry->is_list()) {
    if (entry->items().size() != 2 || entry->items()[0].number() > entry->items()[1].number())
      entry->refuse("must be a number, or the shortest and the longest, as in [2, 3]");
    for (const size_t i : {0, 1}) phase.duration_s[i] = entry->items()[i].number(0, kMaxDurationS);
  } else {
    phase.duration_s.fill(entry->number(0, kMaxDurationS));
  }
  if (phase.feedback != Feedback::kNone && phase.duration_s[0] == 0 && !phase.awaits_operator)
    table.refuse("gives feedback, and so needs a duration_s above 0");
}

std::optional<Imagery> read_imagery(const Config& table, Variables& variables,
                                    const std::string& wanted) {
  constexpr auto kNames =
      std::to_array<std::string_view>({"rest", "feet", "hands", "reach", "free"});
  if (const Config* entry = variables.find(table, "imagine")) {
    const size_t choice = entry->choice(kNames);
    return kNames[choice] == "free" ? std::nullopt : std::optional(static_cast<Imagery>(choice));
  }
  return imagery_for_class(wanted);
}

void read_arguments(const Config& table, Variables& variables, Phase& phase) {
  if (!is_movement(phase.command)) table.refuse("need a command that moves the device. Add one");
  for (const Config& entry : table.entries()) {
    if (entry.key().empty() ||
        entry.key().find_first_not_of("abcdefghijklmnopqrstuvwxyz_") != std::string::npos)
      entry.refuse("is no name for an argument. Use small letters and underscores");
    phase.arguments += fmt::format(
        "{}{}={:.6g}", phase.arguments.empty() ? "" : " ", entry.key(),
        std::round(1000 * variables.find(table, entry.key())->number(-kMaxArgument, kMaxArgument)) /
            1000);
  }
  if (phase.arguments.size() > kMaxArgumentsBytes)
    table.refuse(fmt::format("take over {} characters. Use fewer", kMaxArgumentsBytes));
}

void read_action(const Config& table, DeviceKind device, Variables& variables, Phase& phase) {
  if (const Config* entry = variables.find(table, "command");
      entry != nullptr && !entry->text().empty()) {
    phase.takes_next_step = lower_case(entry->text()) == "step";
    phase.command = phase.takes_next_step ? Command::kStepLeft
                                          : static_cast<Command>(entry->choice(kCommandWords));
    if (!is_legal(device, phase.command))
      entry->refuse(
          fmt::format("is {}, which the device '{}' cannot do. Change the command or the device",
                      entry->text(), to_string(device)));
  }
  if (const Config* entry = variables.find(table, "until")) {
    // The first two are in the order of DeviceState.
    constexpr auto kEnds =
        std::to_array<std::string_view>({"standing", "walking", "operator", "recovered"});
    const size_t end = entry->choice(kEnds);
    phase.awaits_operator = kEnds[end] == "operator";
    phase.awaits_recovery = kEnds[end] == "recovered";
    if (end < 2) phase.until = static_cast<DeviceState>(end);
  }
  if (phase.awaits_recovery &&
      (phase.feedback != Feedback::kNone || phase.command != Command::kNone))
    table.refuse("waits for the rhythms to recover, and so can have no feedback or command");
  if (phase.awaits_operator && phase.feedback != Feedback::kNone &&
      phase.feedback != Feedback::kOperator)
    table.refuse("waits for the operator during feedback. Give each a phase of its own");
  if (const Config* arguments = table.find("arguments"))
    read_arguments(*arguments, variables, phase);
  if (phase.feedback != Feedback::kNone && (phase.command != Command::kNone || phase.until))
    table.refuse("has both feedback and a device action. Give each a phase of its own");
  if (phase.starts_and_stops() && !is_legal(device, Command::kStart))
    table.refuse(fmt::format(
        "starts and stops, which the device '{}' cannot. Change the feedback or the device",
        to_string(device)));
}

void read_phase(const Config& table, const Protocol& protocol, Variables& variables, Phase& phase) {
  phase.place = table.place();
  if (const Config* entry = variables.find(table, "name")) phase.name = entry->text();
  if (const Config* entry = variables.find(table, "class"))
    phase.wanted = lower_case(entry->text());
  if (const Config* entry = variables.find(table, "default_class"))
    phase.default_class = lower_case(entry->text());
  if (const Config* entry = variables.find(table, "feedback"))
    phase.feedback = static_cast<Feedback>(entry->choice(kFeedbackNames));
  phase.events = variables.texts(table, "event");
  phase.imagery = read_imagery(table, variables, phase.wanted);
  read_look(table, variables, phase.look);
  read_action(table, protocol.device, variables, phase);
  read_duration(table, variables, phase);
  if (phase.wanted.empty() && phase.feedback != Feedback::kNone && !phase.is_control() &&
      phase.feedback != Feedback::kOperator)
    table.refuse("gives feedback on a class. Name it, with class");
  if (phase.feedback == Feedback::kPath && protocol.path.areas.empty())
    table.refuse("follows a path, and there is none. Add [path], with areas");
}

// `may_walk` is whether an earlier phase of the trial has left the device walking.
void check_order(const Config& table, const Phase& phase, std::span<const Phase> earlier,
                 bool& may_walk) {
  if (may_walk && (is_movement(phase.command) ||
                   (phase.until == DeviceState::kStanding && phase.command != Command::kStop)))
    table.refuse(
        "needs the device to stand, and an earlier phase starts it. Put a phase with command = "
        "\"STOP\" between");
  if (may_walk && phase.awaits_operator)
    table.refuse(
        "waits for the operator while the device walks. Put a phase with command = \"STOP\" before "
        "it");
  if (phase.command == Command::kStart) may_walk = true;
  if (phase.command == Command::kStop && phase.outcomes.empty() && phase.decision.empty())
    may_walk = false;
  if (phase.until == DeviceState::kWalking && !may_walk)
    table.refuse("waits for a walk that nothing starts. Add command = \"START\"");
  if (phase.until == DeviceState::kStanding && may_walk && phase.command == Command::kStart)
    table.refuse("starts the device and waits for it to stand. Use until = \"walking\"");
  const auto has_outcome = [](const Phase& other) {
    return other.is_choice() || other.is_therapy() || other.feedback == Feedback::kAutomatic ||
           other.feedback == Feedback::kPath;
  };
  if ((!phase.outcomes.empty() || !phase.decision.empty()) &&
      std::ranges::none_of(earlier, has_outcome))
    table.refuse(
        "depends on an outcome, and no earlier phase has one. Put it after a phase with feedback");
}

void check_therapy_order(const Config& table, const Phase& phase, std::span<const Phase> earlier,
                         bool may_walk) {
  if (phase.awaits_recovery && may_walk)
    table.refuse(
        "waits for rest while the device walks. Put a phase with command = \"STOP\" first");
  const auto cue = std::ranges::find_if(earlier, &Phase::is_therapy);
  if (phase.is_therapy() && cue != earlier.end())
    table.refuse("is the trial's second cue of therapy. Give it a trial of its own");
  if (phase.is_therapy() && (earlier.empty() || !earlier.back().awaits_recovery ||
                             !earlier.back().outcomes.empty() || !earlier.back().decision.empty()))
    table.refuse("is a cue of therapy. Put a phase with until = \"recovered\" just before it");
  if (cue != earlier.end() && (is_movement(phase.command) || phase.starts_and_stops()) &&
      cue->wanted == kRestClass && (phase.decision.empty() || phase.decision == kRestClass))
    table.refuse("would move the device in a catch trial. Add when = { decision = \"move\" }");
}

}  // namespace

void read_phases(const Config* list, const Protocol& protocol, Variables& variables,
                 TrialKind& kind) {
  if (list == nullptr) return;
  if (!list->is_list())
    list->refuse(
        fmt::format("must be a list of phases. Head each [[{}]], with two brackets", list->key()));
  bool may_walk = false;
  for (const Config& table : list->items()) {
    table.allow_only({"name", "when", "duration_s", "until", "event", "class", "imagine",
                      "feedback", "default_class", "command", "show", "text", "colour", "symbol",
                      "tone_hz", "angle_deg", "avatar_walks", "arguments"});
    Phase phase;
    const Config* when = table.find("when");
    if (when != nullptr && !read_conditions(*when, protocol, kind, variables, phase)) {
      variables.touch(table);
      continue;
    }
    read_phase(table, protocol, variables, phase);
    check_therapy_order(table, phase, kind.phases, may_walk);
    check_order(table, phase, kind.phases, may_walk);
    kind.phases.push_back(phase);
  }
}

void read_instructions(const Config* list, Variables& variables, Protocol& protocol) {
  if (list == nullptr) return;
  for (const Config& item : list->is_list() ? std::span(list->items()) : std::span(list, 1)) {
    if (!item.is_table()) {
      protocol.instructions.push_back(item.text());
      continue;
    }
    item.allow_only({"when", "text"});
    const Config* when = item.find("when");
    const Config* text = item.find("text");
    if (when == nullptr || text == nullptr) item.refuse("needs both when and text. Add the other");
    if (Phase unused; read_conditions(*when, protocol, {}, variables, unused))
      protocol.instructions.push_back(text->text());
  }
}

}  // namespace ambula
