// Decisions as TSV. Numbers have all their digits, so equal files mean equal bits.
#pragma once

#include <string>

#include "ambula/session/loop.h"

namespace ambula {

std::string decision_header(std::span<const std::string> class_names);
void append_decision(const Decision& decision, size_t n_classes, std::string& rows);

}  // namespace ambula
