#pragma once

#include "ambula/decode/registry.h"

namespace ambula {

// Welch's log power at a few pairs of channel and frequency, and LDA or QDA.
DecoderType psd_decoder();

}  // namespace ambula
