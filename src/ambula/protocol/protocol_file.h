// Reads protocols from TOML. docs/protocols.md describes the format.
#pragma once

#include "ambula/core/embedded_file.h"
#include "ambula/protocol/protocol.h"

namespace ambula {

inline constexpr int kProtocolFormatVersion = 1;

// Returns the files of protocols/, which are compiled in.
std::span<const EmbeddedFile> shipped_protocols();

// Loads the shipped protocol of this name, or else the file at this path. Each setting is
// "OPTION=VALUE". Throws InputError if the protocol is missing or invalid.
Protocol load_protocol(const std::string& name_or_path, std::span<const std::string> settings = {});

// Returns a valid protocol, or throws an InputError that names `source` and the line.
Protocol parse_protocol(std::string_view toml, const std::string& source,
                        std::span<const std::string> settings = {});

}  // namespace ambula
