#include "ambula/protocol/protocol.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/random.h"

namespace ambula {
namespace {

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

bool Protocol::moves_device() const {
  return std::ranges::any_of(phases(), [](const Phase* phase) {
    return phase->starts_and_stops() || is_movement(phase->command);
  });
}

bool Protocol::is_endless() const {
  return std::ranges::any_of(phases(), [](const Phase* phase) {
    return phase->feedback == Feedback::kControl && std::isinf(phase->duration_s[0]);
  });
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
