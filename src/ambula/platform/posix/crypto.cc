#include "ambula/platform/crypto.h"

#include <openssl/evp.h>
#include <openssl/rand.h>

#include <stdexcept>

namespace ambula::platform {
namespace {

EVP_MD_CTX* context_of(void* state) { return static_cast<EVP_MD_CTX*>(state); }

}  // namespace

HashState begin_sha256() {
  HashState state(EVP_MD_CTX_new(), [](void* ended) { EVP_MD_CTX_free(context_of(ended)); });
  if (!state || EVP_DigestInit_ex(context_of(state.get()), EVP_sha256(), nullptr) != 1)
    throw std::runtime_error("OpenSSL offers no SHA-256");
  return state;
}

void add_to_hash(const HashState& state, std::span<const std::byte> bytes) {
  EVP_DigestUpdate(context_of(state.get()), bytes.data(), bytes.size());
}

std::array<uint8_t, 32> finish_sha256(const HashState& state) {
  std::array<uint8_t, 32> digest{};
  EVP_DigestFinal_ex(context_of(state.get()), digest.data(), nullptr);
  return digest;
}

bool fill_random(std::span<uint8_t> bytes) { return RAND_bytes(bytes.data(), bytes.size()) == 1; }

std::string to_base64(std::string_view bytes) {
  std::string text(4 * (bytes.size() + 2) / 3 + 1, '\0');
  text.resize(EVP_EncodeBlock(reinterpret_cast<uint8_t*>(text.data()),
                              reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()));
  return text;
}

std::optional<std::string> from_base64(std::string_view text) {
  std::string bytes(text.size() / 4 * 3 + 3, '\0');
  const int n_bytes = EVP_DecodeBlock(reinterpret_cast<uint8_t*>(bytes.data()),
                                      reinterpret_cast<const uint8_t*>(text.data()), text.size());
  // OpenSSL counts a zero byte for each character of padding.
  const int n_padding = text.ends_with("==") ? 2 : text.ends_with('=') ? 1 : 0;
  if (n_bytes < n_padding) return {};
  bytes.resize(n_bytes - n_padding);
  return bytes;
}

}  // namespace ambula::platform
