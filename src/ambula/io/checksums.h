// The sizes and SHA-256 digests by which a study's files are known to be whole.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "ambula/core/json.h"

namespace ambula {

// A checksum is stored as {"bytes": N, "sha256": "..."}.
Json checksum_of(std::string_view bytes);
// Reads at most the first `n_bytes`. Throws an InputError if the file cannot be read.
Json checksum_of_file(const std::string& path, uint64_t n_bytes = UINT64_MAX);

// Returns a random identity for a run, a rating or a note. No seed affects it, since two studies
// must never share one.
std::string new_id();
// Returns the identity of a record from a release that gave it none.
std::string id_from(std::string_view description);

}  // namespace ambula
