#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace ambula {

// Bad input. The message names the file or flag, the cause and the fix; the program exits with 1.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

template <typename... Args>
[[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

// Runs `work`, and puts "`context`: " before the message of any InputError that lacks it.
template <typename Work>
decltype(auto) with_context(const std::string& context, Work&& work) {
  try {
    return std::forward<Work>(work)();
  } catch (const InputError& error) {
    if (std::string_view(error.what()).starts_with(context)) throw;
    fail("{}: {}", context, error.what());
  }
}

}  // namespace ambula
