#pragma once

#include "ambula/core/files.h"

namespace ambula {

// Refuses a version 5 MATLAB file that is cut, fails a checksum, or has an array that claims more
// than it holds. matio trusts all three: it fills in zeros, allocates what is claimed, or crashes.
void require_sound_mat5(const InputFile& file);

}  // namespace ambula
