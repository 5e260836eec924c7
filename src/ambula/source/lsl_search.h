// Finds LSL streams, and tells apart those that share a name.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ambula/net/lsl_library.h"
#include "ambula/net/scheme.h"

namespace ambula {

// Of the streams with this name, returns the one whose type, source ID or host is `match`, or else
// the only EEG among them. Throws an InputError if there is none or there are several, since in a
// lab with two set-ups a namesake could be another person's EEG.
lsl::Handle find_lsl_signal(const std::string& name, const std::string& match);

// Likewise, for the only marker stream with this name.
lsl::Handle find_lsl_markers(const std::string& name);

// Likewise, after a short search for one that was lost. Only that stream's computer counts.
lsl::Handle find_lsl_markers_again(const std::string& name, const std::string& hostname);

// Returns the marker stream that is named after this signal, if there is exactly one. Of several,
// only those on the signal's computer count.
std::optional<lsl::Handle> find_lsl_markers_of(const lsl::Handle& signal);

// Searches for a second, and describes every stream.
std::vector<FoundPlace> list_lsl_streams();

}  // namespace ambula
