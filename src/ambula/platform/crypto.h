// What the system's cryptography gives: OpenSSL on Linux, and Windows' own there.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace ambula::platform {

using HashState = std::unique_ptr<void, void (*)(void*)>;

HashState begin_sha256();
void add_to_hash(const HashState& state, std::span<const std::byte> bytes);
std::array<uint8_t, 32> finish_sha256(const HashState& state);

// Fills `bytes` with what nobody can guess. Returns false if it cannot.
bool fill_random(std::span<uint8_t> bytes);

std::string to_base64(std::string_view bytes);
// Returns nothing if `text` is not base64.
std::optional<std::string> from_base64(std::string_view text);

}  // namespace ambula::platform
