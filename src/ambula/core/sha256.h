#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>

namespace ambula {

class Sha256 {
 public:
  Sha256();

  void add(std::span<const std::byte> bytes);
  // Returns the digest as 64 lower-case hexadecimal digits. Call it once, after the last add().
  std::string finish();

 private:
  std::unique_ptr<void, void (*)(void*)> context_;
};

}  // namespace ambula
