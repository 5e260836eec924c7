// Where a sham's trials come from: a partner's run, a draw, or the run that it continues.
#pragma once

#include <span>

#include "ambula/session/run_log.h"
#include "ambula/therapy/sham.h"
#include "ambula/therapy/therapy_model.h"

namespace ambula {

// A sham draws from this stream of the run's seed. The engine uses the two before it.
inline constexpr uint64_t kShamStream = 2;

// A run of therapy as its person saw it. If it was resumed, its earlier parts belong to it.
struct PartnersRun {
  Yoke yoke;
  std::string protocol_text;
  std::vector<std::string> settings;
  bool is_simulated = false;
};

// A trial that an artefact spoilt, or whose detection moved nothing, becomes a miss. Throws an
// InputError unless the files are those of a run of therapy with at least one trial.
PartnersRun read_partners_run(const RunFiles& files);

// Returns which of the protocol's trials are catch trials, in the order that `seed` gives. Throws
// an InputError unless each trial has one cue of therapy.
std::vector<bool> order_of_catches(const Protocol& protocol, uint64_t seed);

// `model` is the person's own, which says for how long nothing would be judged.
Yoke blank_yoke(const Protocol& protocol, uint64_t seed, const TherapyModel& model);
Yoke draw_yoke(const Protocol& protocol, uint64_t seed, const TherapyModel& model,
               const ShamOptions& options);

// A sham's log has all its trials, so it can be resumed whatever becomes of the partner's run.
std::vector<Note> notes_on(const Yoke& yoke, const std::string& origin);
// Returns nullopt unless the log is a sham's.
std::optional<Yoke> yoke_in(std::span<const Note> log);

}  // namespace ambula
