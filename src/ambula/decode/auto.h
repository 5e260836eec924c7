#pragma once

#include "ambula/decode/registry.h"

namespace ambula {

// The default decoder, `auto`, classifies the tangent vectors of overlapping bands with a few
// spatial patterns (classify/patterns.h), and gives calibrated probabilities. It can start from a
// model of other people or days, and adapts to drift without labels. docs/auto.md has the method.
DecoderType auto_decoder();

}  // namespace ambula
