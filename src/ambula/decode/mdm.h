#pragma once

#include "ambula/decode/registry.h"

namespace ambula {

// The decoder `mdm` classifies by the minimum distance to each class's Riemannian mean covariance
// (Barachant et al. 2012). The probabilities are softmax(-d^2 / T), where d^2 is the squared
// distance summed over the bands, and the temperature T is fitted on the training windows.
DecoderType mdm_decoder();

}  // namespace ambula
