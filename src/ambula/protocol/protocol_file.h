// Protocols as TOML.
#pragma once

#include "ambula/core/embedded_file.h"
#include "ambula/protocol/protocol.h"

namespace ambula {

inline constexpr int kProtocolFormatVersion = 1;

// The files of protocols/.
std::span<const EmbeddedFile> shipped_protocols();

// A shipped protocol by name, or else a file. Each setting is "OPTION=VALUE".
Protocol load_protocol(const std::string& name_or_path, std::span<const std::string> settings = {});

// A valid protocol, or an InputError that names `source` and the line.
Protocol parse_protocol(std::string_view toml, const std::string& source,
                        std::span<const std::string> settings = {});

}  // namespace ambula
