#include "ambula/protocol/protocol.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/random.h"
#include "ambula/protocol/notice.h"

namespace ambula {
namespace {

constexpr double kUsualDeviceWaitS = 2;
// A slow exoskeleton's speed, and the time that a person takes to start or stop it.
constexpr double kUsualPathSpeedMPerS = 0.3;
constexpr double kUsualAreaWaitS = 3;

double expected_duration_s(const Phase& phase, const Path& path) {
  const double planned_s = (phase.duration_s[0] + phase.duration_s[1]) / 2;
  if (phase.feedback != Feedback::kPath)
    return phase.until ? std::max(planned_s, kUsualDeviceWaitS) : planned_s;
  double walk_s = 0;
  for (const PathArea& area : path.areas)
    walk_s += area.length_m / kUsualPathSpeedMPerS + kUsualAreaWaitS;
  return std::min(planned_s, walk_s);
}

std::vector<size_t> order_block(const Protocol& protocol, Random& random) {
  // Each pair is a trial's number within its kind, and the index of that kind.
  std::vector<std::pair<size_t, size_t>> turns;
  for (size_t kind = 0; kind < protocol.trials.size(); ++kind) {
    for (size_t turn = 0; turn < protocol.trials[kind].count; ++turn)
      turns.emplace_back(turn, kind);
  }
  if (protocol.order == Order::kShuffled) random.shuffle(turns);
  if (protocol.order == Order::kInTurn) std::ranges::sort(turns);
  const std::vector<size_t>& alternating = protocol.alternating;
  std::vector<size_t> kinds;
  kinds.reserve(turns.size());
  size_t n_alternated = 0;
  for (const auto& [turn, kind] : turns)
    kinds.push_back(std::ranges::count(alternating, kind) > 0
                        ? alternating[n_alternated++ % alternating.size()]
                        : kind);
  return kinds;
}

}  // namespace

std::vector<const Phase*> Protocol::phases() const {
  std::vector<const TrialKind*> kinds{&before, &between_blocks, &after};
  for (const TrialKind& kind : trials) {
    if (kind.count > 0) kinds.push_back(&kind);
  }
  std::vector<const Phase*> all;
  for (const TrialKind* kind : kinds) {
    for (const Phase& phase : kind->phases) all.push_back(&phase);
  }
  return all;
}

bool Protocol::needs_model() const {
  return std::ranges::any_of(
      phases(), [](const Phase* phase) { return phase->is_choice() || phase->is_control(); });
}

bool Protocol::is_therapy() const { return std::ranges::any_of(phases(), &Phase::is_therapy); }

bool Protocol::moves_device() const {
  return std::ranges::any_of(phases(), [](const Phase* phase) {
    return phase->starts_and_stops() || is_movement(phase->command);
  });
}

bool Protocol::is_endless() const {
  return std::ranges::any_of(phases(), [](const Phase* phase) {
    return phase->feedback != Feedback::kPath && std::isinf(phase->duration_s[0]);
  });
}

double expected_duration_s(const TrialKind& kind, const Path& path) {
  double duration_s = 0;
  bool needs_notice = true;
  for (const Phase& phase : kind.phases) {
    // Phases that depend on an outcome mostly exclude each other, so a hit is assumed.
    const bool follows_a_hit =
        (phase.outcomes.empty() || std::ranges::count(phase.outcomes, Outcome::kHit) > 0) &&
        (phase.decision.empty() ||
         std::ranges::count(kind.phases, phase.decision, &Phase::wanted) > 0);
    if (!follows_a_hit) continue;
    duration_s += expected_duration_s(phase, path);
    if (is_movement(phase.command)) {
      duration_s += needs_notice ? kNoticeS : 0;
      needs_notice = true;
    } else if (phase.is_choice() || phase.is_therapy() ||
               is_movement(movement_named_by(phase.look))) {
      needs_notice = false;
    }
  }
  return duration_s;
}

double expected_duration_s(const Protocol& protocol) {
  double duration_s = 0;
  for (const TrialKind* kind : schedule(protocol, 0))
    duration_s += expected_duration_s(*kind, protocol.path);
  return duration_s;
}

size_t count_trials(const Protocol& protocol) {
  return std::ranges::count_if(schedule(protocol, 0),
                               [](const TrialKind* kind) { return !kind->name.empty(); });
}

std::vector<const TrialKind*> schedule(const Protocol& protocol, uint64_t seed) {
  Random random(seed);
  return draw_schedule(protocol, random);
}

std::vector<const TrialKind*> draw_schedule(const Protocol& protocol, Random& random) {
  std::vector<const TrialKind*> kinds{&protocol.before};
  for (size_t block = 0; block < protocol.n_blocks; ++block) {
    if (block > 0) kinds.push_back(&protocol.between_blocks);
    for (const size_t kind : order_block(protocol, random)) kinds.push_back(&protocol.trials[kind]);
  }
  kinds.push_back(&protocol.after);
  std::erase_if(kinds, [](const TrialKind* kind) { return kind->phases.empty(); });
  return kinds;
}

}  // namespace ambula
