// How Ambula reports bad input.
#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace ambula {

// Ambula throws this for any problem that the user can correct, such as a damaged file, an invalid
// setting or a full disk. what() is written for that user: it names the file or setting, the cause
// and the fix. The command line prints it and exits with status 1.
//
// Other failures have other types, such as std::bad_alloc, or LinkLost (net/connection.h) for a
// connection that breaks. Catch std::exception to handle those too.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Throws an InputError whose message is formatted as by fmt::format:
//
//   fail("{}: the file is empty. Copy it again from its source.", path);
template <typename... Args>
[[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

// Calls `work` and returns its result. If it throws an InputError, this throws one whose message is
// "CONTEXT: MESSAGE", so that inner code need not know which file it is reading. A message that
// already starts with `context`, and any other type of exception, passes through unchanged.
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
