// Fits the decoder to trials, together with the ICA projection if the recipe asks for one.
#pragma once

#include <memory>

#include "ambula/dataset/dataset.h"
#include "ambula/model/model_decoder.h"

namespace ambula {

// Returns a decoder fitted to `trials`, which are indices into Dataset::trials, and to the still
// rest that overlaps no other trial. `held_out_still_run` is an index into Dataset::still_runs,
// whose run is not used. `options.unlabelled` and `options.sweeps` are replaced by those of `data`.
std::unique_ptr<Decoder> fit_decoder(const Dataset& data, std::span<const size_t> trials,
                                     FitOptions options,
                                     std::optional<size_t> held_out_still_run = {});

// Returns, for each time of the Sweep around `onset_s`, the index of the matching entry of
// Run::decisions. Returns nothing if some time has no decision with a window near it.
std::optional<std::array<size_t, kSweepLength>> sweep_decisions(const Run& run, double onset_s);

}  // namespace ambula
