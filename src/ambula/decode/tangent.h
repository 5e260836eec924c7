#pragma once

#include "ambula/decode/registry.h"

namespace ambula {

// Logistic regression on shrunk covariances, in the tangent space at their Riemannian mean
// (Barachant et al. 2012). The vectors of several bands go side by side.
DecoderType tangent_decoder();

}  // namespace ambula
