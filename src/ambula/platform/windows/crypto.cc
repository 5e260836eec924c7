#include "ambula/platform/crypto.h"

#include "ambula/platform/windows/api.h"
// These need the declarations above.
#include <bcrypt.h>
#include <wincrypt.h>

#include <algorithm>
#include <stdexcept>

namespace ambula::platform {

HashState begin_sha256() {
  static void* const algorithm = [] {
    BCRYPT_ALG_HANDLE opened = nullptr;
    BCryptOpenAlgorithmProvider(&opened, BCRYPT_SHA256_ALGORITHM, nullptr, 0);
    return opened;
  }();
  BCRYPT_HASH_HANDLE hash = nullptr;
  if (BCryptCreateHash(algorithm, &hash, nullptr, 0, nullptr, 0, 0) != 0)
    throw std::runtime_error("Windows offers no SHA-256");
  return {hash, [](void* ended) { BCryptDestroyHash(ended); }};
}

void add_to_hash(const HashState& state, std::span<const std::byte> bytes) {
  constexpr size_t kMostBytesInACall = size_t{1} << 30;
  for (size_t at = 0; at < bytes.size(); at += kMostBytesInACall)
    BCryptHashData(state.get(), reinterpret_cast<UCHAR*>(const_cast<std::byte*>(&bytes[at])),
                   std::min(bytes.size() - at, kMostBytesInACall), 0);
}

std::array<uint8_t, 32> finish_sha256(const HashState& state) {
  std::array<uint8_t, 32> digest{};
  BCryptFinishHash(state.get(), digest.data(), digest.size(), 0);
  return digest;
}

bool fill_random(std::span<uint8_t> bytes) {
  return BCryptGenRandom(nullptr, bytes.data(), bytes.size(), BCRYPT_USE_SYSTEM_PREFERRED_RNG) == 0;
}

std::string to_base64(std::string_view bytes) {
  std::string text(4 * (bytes.size() + 2) / 3 + 1, '\0');
  DWORD length = text.size();
  const BOOL is_done =
      CryptBinaryToStringA(reinterpret_cast<const BYTE*>(bytes.data()), bytes.size(),
                           CRYPT_STRING_BASE64 | CRYPT_STRING_NOCRLF, text.data(), &length);
  text.resize(is_done != 0 ? length : 0);
  return text;
}

std::optional<std::string> from_base64(std::string_view text) {
  if (text.empty()) return "";
  std::string bytes(text.size(), '\0');
  DWORD n_bytes = bytes.size();
  if (text.size() % 4 != 0 ||
      CryptStringToBinaryA(text.data(), text.size(), CRYPT_STRING_BASE64,
                           reinterpret_cast<BYTE*>(bytes.data()), &n_bytes, nullptr, nullptr) == 0)
    return {};
  bytes.resize(n_bytes);
  return bytes;
}

}  // namespace ambula::platform
