#pragma once

#include "ambula/core/files.h"

namespace ambula {

// Throws an InputError if a version 5 MATLAB file is cut short, fails a checksum, or has an array
// that claims more than it holds. Call it before matio, which checks none of these: it fills in
// zeros, allocates what is claimed, or crashes.
void require_sound_mat5(const InputFile& file);

}  // namespace ambula
