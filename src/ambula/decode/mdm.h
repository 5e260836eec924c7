#pragma once

#include "ambula/decode/registry.h"

namespace ambula {

// Minimum distance to the Riemannian mean of each class (Barachant et al. 2012). The squared
// distances of several bands add up.
DecoderType mdm_decoder();

}  // namespace ambula
