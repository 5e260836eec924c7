// Names the files that people give in place of a recording, and that Ambula does not read.
#pragma once

#include <string>
#include <string_view>

namespace ambula {

// Throws an InputError that says what the file is and how to export it, if its first bytes or its
// extension tell. Call this only for a file that no reader has claimed by its signature.
void refuse_foreign_format(const std::string& path, std::string_view head);

// Does so only for a file that stands in for data which git has not fetched.
void refuse_pointer(std::string_view head);

}  // namespace ambula
