#include "ambula/protocol/feet.h"

#include <algorithm>
#include <set>

#include "ambula/protocol/notice.h"

namespace ambula {
namespace {

Command step_shown_by(const Look& look) {
  if (look.symbol == "left") return Command::kStepLeft;
  return look.symbol == "right" ? Command::kStepRight : movement_named_by(look);
}

}  // namespace

Command step_of(const TrialKind& kind) {
  // The command STEP names no foot, so there the cue does.
  const bool follows_cue = std::ranges::any_of(kind.phases, &Phase::takes_next_step);
  std::set<Command> steps;
  for (const Phase& phase : kind.phases) {
    const Command step = follows_cue ? step_shown_by(phase.look) : phase.command;
    if (is_step(step)) steps.insert(step);
  }
  return steps.size() == 1 ? *steps.begin() : Command::kNone;
}

const TrialKind* kind_after(Command last_step, const TrialKind* scheduled,
                            const Protocol& protocol) {
  const auto is_scheduled = [&](size_t index) { return &protocol.trials[index] == scheduled; };
  if (!is_step(last_step) || step_of(*scheduled) != last_step ||
      std::ranges::none_of(protocol.alternating, is_scheduled))
    return scheduled;
  for (const size_t index : protocol.alternating) {
    if (step_of(protocol.trials[index]) == other_foot(last_step)) return &protocol.trials[index];
  }
  return scheduled;
}

}  // namespace ambula
