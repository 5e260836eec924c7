// Writes decisions as TSV. Every number but the drift has all its digits, so equal files mean equal
// bits.
#pragma once

#include <string>

#include "ambula/session/loop.h"

namespace ambula {

std::string decision_header(std::span<const std::string> class_names);
// Appends one line to `rows`. A decision without probabilities leaves their cells empty.
void append_decision(const Decision& decision, size_t n_classes, std::string& rows);

}  // namespace ambula
