#include "ambula/io/checksums.h"

#include <fmt/core.h>

#include <algorithm>
#include <random>

#include "ambula/core/files.h"
#include "ambula/core/sha256.h"

namespace ambula {
namespace {

constexpr uint64_t kPieceBytes = 1 << 20;
constexpr size_t kIdDigits = 16;

}  // namespace

Json checksum_of(std::string_view bytes) {
  Sha256 hash;
  hash.add(std::as_bytes(std::span(bytes)));
  return {{"bytes", bytes.size()}, {"sha256", hash.finish()}};
}

Json checksum_of_file(const std::string& path, uint64_t n_bytes) {
  const InputFile file(path);
  n_bytes = std::min(n_bytes, file.size());
  Sha256 hash;
  for (uint64_t offset = 0; offset < n_bytes; offset += kPieceBytes) {
    const std::string piece = file.read(offset, std::min(kPieceBytes, n_bytes - offset));
    hash.add(std::as_bytes(std::span(piece)));
  }
  return {{"bytes", n_bytes}, {"sha256", hash.finish()}};
}

std::string new_id() {
  std::random_device device;
  return fmt::format("{:08x}{:08x}", device(), device());
}

std::string id_from(std::string_view description) {
  return checksum_of(description)["sha256"].get<std::string>().substr(0, kIdDigits);
}

}  // namespace ambula
