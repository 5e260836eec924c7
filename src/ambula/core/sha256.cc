#include "ambula/core/sha256.h"

#include <fmt/core.h>

#include "ambula/platform/crypto.h"

namespace ambula {

Sha256::Sha256() : context_(platform::begin_sha256()) {}

void Sha256::add(std::span<const std::byte> bytes) { platform::add_to_hash(context_, bytes); }

std::string Sha256::finish() {
  std::string text;
  for (const uint8_t byte : platform::finish_sha256(context_)) text += fmt::format("{:02x}", byte);
  return text;
}

}  // namespace ambula
