#pragma once

#include "ambula/decode/registry.h"

namespace ambula {

// The decoder `tangent` maps each band's shrunk covariance to the tangent space at the Riemannian
// mean of the training covariances (Barachant et al. 2012). Logistic regression classifies the
// bands' tangent vectors, side by side.
DecoderType tangent_decoder();

}  // namespace ambula
