// The names of release 0.1 that program_0_1.cc cannot use beside its own, or does not need.
#include <type_traits>

#include "ambula/decode/chunks.h"
#include "ambula/decode/recentring.h"
#include "ambula/model/plateau.h"

static_assert(ambula::Chunk{1, 2, 3}.end == 3 && ambula::kChunkCount == 16);
static_assert(
    std::is_invocable_v<decltype(ambula::for_each_chunk), size_t, void (*)(ambula::Chunk)>);
static_assert(std::is_same_v<decltype(ambula::Course::imagery), std::vector<double>>);
static_assert(std::is_constructible_v<ambula::RestShare, ambula::ScoreSpread>);

#include "ambula/cli/source_flags.h"
#include "ambula/protocol/engine.h"
#include "ambula/session/pipeline.h"
#include "ambula/session/simulated_cap.h"

static_assert(ambula::Ask::kArm != ambula::Ask::kMark && *ambula::cli::kSourceHelp != 0);
static_assert(std::is_invocable_v<decltype(ambula::require_fit), ambula::Protocol, ambula::Model*>);
static_assert(std::is_invocable_v<decltype(ambula::fit_cap), ambula::Protocol, ambula::Model*,
                                  ambula::SourceOptions&>);
