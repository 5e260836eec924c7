#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ambula {

// Carries the line protocol to a device and back. read() and write() throw LinkLost once nothing
// more can pass.
class LineLink {
 public:
  virtual ~LineLink() = default;

  // Waits at most `timeout_s` for input, and appends it to `bytes`.
  virtual void read(std::string& bytes, double timeout_s) = 0;
  // Sends one line, which ends in a newline, without waiting.
  virtual void write(std::string_view line) = 0;
  // Returns why the device must not move although lines still pass, or nothing if it may.
  virtual std::optional<std::string> trouble() { return {}; }
};

}  // namespace ambula
