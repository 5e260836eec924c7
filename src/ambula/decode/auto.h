#pragma once

#include "ambula/decode/registry.h"

namespace ambula {

// Tangent vectors of overlapping bands, weighed by a few spatial patterns, with calibrated
// probabilities. It can start from other people, and follows drift. See docs/auto.md.
DecoderType auto_decoder();

}  // namespace ambula
