#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/model/model.h"

namespace ambula {

// Returns the participants whose model this is, from the BIDS names of its training files. If those
// name nobody, it goes by the participant's folder in which `path` lies. The result is empty if
// neither tells.
std::vector<std::string> participants_of(const Model& model, const std::string& path);

// Whether there are participants, and `subject` is not among them.
bool is_of_others(std::span<const std::string> participants, const std::string& subject);

}  // namespace ambula
