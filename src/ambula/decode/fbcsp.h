#pragma once

#include "ambula/decode/registry.h"

namespace ambula {

// Filter-bank common spatial patterns (Ang et al. 2008), with shrinkage LDA in place of feature
// selection. With more than two classes, each is set against the rest.
DecoderType fbcsp_decoder();

}  // namespace ambula
