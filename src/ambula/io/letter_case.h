// On Windows, and on most memory sticks, sub-p01 would lead into the folder of sub-P01. These throw
// an InputError before two people's or two days' files are mixed in that way.
#pragma once

#include <string>

#include "ambula/platform/filesystem.h"

namespace ambula {

// Checks the code against the study's participants. The caller holds the study's lock.
void require_distinct_code(const std::string& study, const std::string& subject);

// Checks each folder of a participant or a session on the way to `folder`.
void require_own_spelling(const filesystem::path& folder);

}  // namespace ambula
