#include "support/support.h"

#ifndef _WIN32
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

#include <array>
#include <cmath>
#include <cstdlib>
#include <map>
#include <random>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/platform/filesystem.h"
#include "ambula/platform/system.h"
#include "support/checkout.h"

namespace ambula::test {
namespace {

struct ScratchFolder {
  // On Windows, every test also tries a path with an accent and a space.
  std::string path = filesystem::temp_directory_path() /
                     fmt::format("ambula{}-{:x}", platform::kIsWindows ? " tést" : "-test",
                                 std::random_device()());

  ScratchFolder() {
    if (!filesystem::create_directory(path)) fail("cannot create {}", path);
  }
  ~ScratchFolder() {
    std::error_code ignored;
    filesystem::remove_all(path, ignored);
  }
};

}  // namespace

std::string scratch_path(const std::string& name) {
  static const ScratchFolder folder;
  return folder.path + "/" + name;
}

bool has_data() { return std::getenv("AMBULA_TEST_DATA") != nullptr; }

std::string data_path(const std::string& relative) {
  const char* folder = std::getenv("AMBULA_TEST_DATA");
  if (folder == nullptr) fail("AMBULA_TEST_DATA is not set");
  return std::string(folder) + "/" + relative;
}

const Tensors& reference(const std::string& script) {
  static std::map<std::string, Tensors> results;
  if (const auto found = results.find(script); found != results.end()) return found->second;

#ifdef _WIN32
  // Wine cannot wait for a program of Linux, so `make check-windows` has run every script.
  const std::string output = checkout_path("build/windows/references/" + script);
#else
  std::string python = checkout_path("build/venv/bin/python");
  std::string runner = checkout_path("tests/support/references.py");
  std::string source = checkout_path("tests/" + script);
  std::string output = scratch_path("reference.safetensors");
  const std::array<char*, 5> arguments{python.data(), runner.data(), source.data(), output.data(),
                                       nullptr};
  pid_t child = 0;
  int status = 0;
  if (posix_spawn(&child, python.c_str(), nullptr, nullptr, arguments.data(), environ) != 0 ||
      waitpid(child, &status, 0) != child || status != 0) {
    fail("{} failed. `make python` installs what it needs.", source);
  }
#endif
  return results[script] = parse_safetensors(read_file(output));
}

::testing::AssertionResult refuses(const std::function<void()>& work,
                                   std::initializer_list<std::string_view> parts) {
  try {
    work();
  } catch (const InputError& error) {
    for (const std::string_view part : parts) {
      if (std::string_view(error.what()).find(part) == std::string_view::npos) {
        return ::testing::AssertionFailure() << "'" << part << "' is not in: " << error.what();
      }
    }
    return ::testing::AssertionSuccess();
  }
  return ::testing::AssertionFailure() << "nothing was refused";
}

::testing::AssertionResult all_near(std::span<const double> actual,
                                    std::span<const double> expected, double tolerance) {
  if (actual.size() != expected.size()) {
    return ::testing::AssertionFailure() << actual.size() << " values, not " << expected.size();
  }
  for (size_t i = 0; i < actual.size(); ++i) {
    if (!(std::abs(actual[i] - expected[i]) <= tolerance)) {
      return ::testing::AssertionFailure()
             << "value " << i << " is " << actual[i] << ", not " << expected[i];
    }
  }
  return ::testing::AssertionSuccess();
}

}  // namespace ambula::test
