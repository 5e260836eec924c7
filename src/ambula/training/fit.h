// Everything that is fitted to trials: the eyes' components, if the recipe asks, and the decoder.
#pragma once

#include <memory>

#include "ambula/dataset/dataset.h"
#include "ambula/model/model_decoder.h"

namespace ambula {

// On those trials alone, and the still rest that goes with them.
std::unique_ptr<Decoder> fit_decoder(const Dataset& data, std::span<const size_t> trials,
                                     FitOptions options,
                                     std::optional<size_t> held_out_still_run = {});

// The index of the run's decision at each time of a Sweep. None if one of them has no window.
std::optional<std::array<size_t, kSweepLength>> sweep_decisions(const Run& run, double onset_s);

}  // namespace ambula
