// A sham in a controlled trial follows another person's real therapy, and keeps the arms' doses
// together. It is no exact copy, since two people with the same figures would give both arms away.
#pragma once

#include "ambula/session/treatment.h"
#include "ambula/session/yoke.h"

namespace ambula {

struct MovementCount {
  double n_moved = 0;
  double n_cues = 0;  // Those to move.
};

// What a sham at one treatment has to go by.
struct Partners {
  // Whole runs of real therapy from the same visit, with that of the person's own partner first.
  std::vector<PartnersRun> runs;
  MovementCount real;  // These two are of all treatments so far.
  MovementCount sham;
};

// Simulated and real runs never mix. A run that cannot be read is passed over in silence, since a
// message would tell its arm.
Partners find_partners(const std::string& study, const Treatment& treatment,
                       const std::string& protocol, bool is_simulated);

// Resamples the trials of the first partner whose run can keep the doses together, or else of the
// one who comes closest. `model` is the person's own. Returns nullopt if no run suits.
std::optional<Yoke> resample_yoke(const Partners& partners, const Protocol& protocol, uint64_t seed,
                                  const TherapyModel& model);

}  // namespace ambula
