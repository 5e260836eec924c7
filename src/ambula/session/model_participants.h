#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/model/model.h"

namespace ambula {

// Whose model it is, by the BIDS names of its training files. If those name nobody, by the
// participant's folder of a study in which `path` lies. Empty if neither tells.
std::vector<std::string> participants_of(const Model& model, const std::string& path);

// Whether there are participants, and `subject` is not among them.
bool is_of_others(std::span<const std::string> participants, const std::string& subject);

}  // namespace ambula
