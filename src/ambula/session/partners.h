// Chooses whose run a sham in a controlled trial follows. It reads only the runs' logs.
#pragma once

#include "ambula/session/treatment.h"

namespace ambula {

// Returns whole runs of real therapy, from the same place in other people's same visit. That of the
// person's own partner comes first, unless it is missing or would let the arms' doses drift apart.
std::vector<RunFiles> rank_partners(const std::string& study, const Treatment& treatment,
                                    const std::string& protocol);

}  // namespace ambula
