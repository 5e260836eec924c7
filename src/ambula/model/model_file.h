// What the files of trained models and of therapy's models have in common.
#pragma once

#include <string>
#include <string_view>

#include "ambula/core/tensors.h"

namespace ambula {

inline constexpr std::string_view kTherapyFormatName = "ambula-therapy";

// Throws an InputError if the key is missing.
const std::string& metadata_field(const Tensors& tensors, const std::string& key);

// Without a checksum, a file with a flipped bit would load and steer a device.
void add_checksum(Tensors& tensors);
// Throws an InputError unless the content matches it.
void require_checksum(const Tensors& tensors);

// Returns the format that a safetensors file names in its header, or else an empty text. Throws an
// InputError if the file cannot be opened.
std::string format_of_file(const std::string& path);

std::string_view without_full_stop(std::string_view sentence);

}  // namespace ambula
