#pragma once

#include "ambula/decode/registry.h"

namespace ambula {

// The decoder `psd` applies LDA or QDA to the log power at a few pairs of channel and frequency.
// The power is Welch's estimate from segments of 0.5 s. Unless the option `features` names the
// pairs, those with the highest stable_fisher_scores() are chosen (classify/fisher.h).
DecoderType psd_decoder();

}  // namespace ambula
