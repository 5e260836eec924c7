#pragma once

#include "ambula/decode/registry.h"

namespace ambula {

// The decoder `fbcsp` uses filter-bank common spatial patterns (Ang et al. 2008), with shrinkage
// LDA in place of feature selection. Its features are the log variance shares of each band's CSP
// filters (geometry/csp.h). With more than two classes, each has filters against the rest.
DecoderType fbcsp_decoder();

}  // namespace ambula
