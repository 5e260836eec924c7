#pragma once

#include <string>

namespace ambula::cli {

// Refuses to write a model or a table over a recording, as `train -o *.edf` would.
void require_not_a_recording(const std::string& output);

}  // namespace ambula::cli
