// For decoders that were written against releases 0.1 and 0.2. Nothing else may read a trait from
// the name of an option.
#pragma once

#include "ambula/decode/registry.h"

namespace ambula {

// In those releases, an option named "epochs" made a type a network. A type that states its
// `epochs_option` is left as it is.
void infer_old_traits(DecoderType& type);

}  // namespace ambula
