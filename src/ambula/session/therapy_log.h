// A run of therapy notes each trial in its log, and so keeps its results even through a crash.
#pragma once

#include <span>
#include <vector>

#include "ambula/protocol/record.h"
#include "ambula/session/recorder.h"

namespace ambula {

// These are the endings of a run's two models. See RunFiles::extra().
inline constexpr std::string_view kFirstTherapyModel = "therapy-before.safetensors";
inline constexpr std::string_view kLastTherapyModel = "therapy-after.safetensors";

// The log of a run of therapy has this note, which says whether the EEG is "real" or "simulated".
inline constexpr const char* kTherapyNote = "therapy";
// A sham's log has this note, whose detail is the seed of its cues and then where it comes from.
inline constexpr const char* kShamNote = "sealed_sham";

// Returns the trials that the log has, in order. It is empty for any other kind of run.
std::vector<CuedTrialRecord> cued_trials_in(std::span<const Note> log);

}  // namespace ambula
