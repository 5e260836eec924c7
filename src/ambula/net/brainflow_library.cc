#include "ambula/net/brainflow_library.h"

#include <algorithm>
#include <array>
#include <vector>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/platform/file.h"
#include "ambula/platform/library.h"
#include "ambula/platform/link.h"
#include "ambula/platform/system.h"

namespace ambula::brainflow {
namespace {

constexpr const char* kFileName =
    platform::kIsWindows ? "BoardController.dll" : "libBoardController.so";
constexpr int kLogLevelOff = 6;
// Before this release, BrainFlow's functions or the keys of a session's parameters were others.
constexpr std::array kOldestVersion{5, 2, 0};
// A BrainFlow that was built from its source says this, whatever its age.
constexpr std::array kUnnumberedVersion{0, 0, 1};

std::string find_library() {
  if (std::string named = platform::environment_variable("AMBULA_BRAINFLOW"); !named.empty())
    return named;
  for (const std::string& folder : platform::python_package_folders()) {
    const auto found = platform::find_matches("", folder + "/brainflow/lib/" + kFileName);
    if (!found.empty()) return found[0];
  }
  return kFileName;
}

template <typename Function>
void bind(void* handle, const char* name, Function*& function) {
  function = reinterpret_cast<Function*>(platform::find_symbol(handle, name));
  if (function == nullptr) fail("this BrainFlow lacks {}. Run `pip install -U brainflow`.", name);
}

void require_recent(void* handle) {
  int (*get_version)(char* text, int* length, int capacity) = nullptr;
  bind(handle, "get_version_board_controller", get_version);
  std::array<char, 65> text{};
  int length = 0;
  get_version(text.data(), &length, text.size() - 1);
  const std::vector<int> version = each(split(text.data(), '.'), [](const std::string& part) {
    return static_cast<int>(std::clamp(parse_number(part).value_or(0), 0.0, 1e6));
  });
  if (std::ranges::lexicographical_compare(version, kOldestVersion) &&
      !std::ranges::equal(version, kUnnumberedVersion))
    fail("this BrainFlow is {}, and Ambula needs {}.{} or later. Run `pip install -U brainflow`.",
         text.data(), kOldestVersion[0], kOldestVersion[1]);
}

Library load() {
  void* handle = platform::open_library(find_library());
  if (handle == nullptr)
    fail(
        "it needs BrainFlow ({}). Run `pip install brainflow`, or set AMBULA_BRAINFLOW to the file "
        "{}.",
        platform::library_error(), kFileName);
  require_recent(handle);
  Library loaded{};
  bind(handle, "prepare_session", loaded.prepare_session);
  bind(handle, "start_stream", loaded.start_stream);
  bind(handle, "release_session", loaded.release_session);
  bind(handle, "get_board_data_count", loaded.get_board_data_count);
  bind(handle, "get_board_data", loaded.get_board_data);
  bind(handle, "get_board_descr", loaded.get_board_descr);
  int (*set_log_level)(int) = nullptr;
  bind(handle, "set_log_level_board_controller", set_log_level);
  if (platform::environment_variable("AMBULA_BRAINFLOW_LOG").empty()) set_log_level(kLogLevelOff);
  return loaded;
}

}  // namespace

const Library& library() {
  static const Library loaded = load();
  return loaded;
}

// The numbers are those of BrainFlowExitCodes.
std::string explain_error(int code) {
  switch (code) {
    case 1:
    case 16:
      return "the board is in use. Close the program that has it";
    case 2:
    case 3:
      return fmt::format("its port does not open. {}", platform::kSerialPortAdvice);
    case 4:
    case 5:
    case 6:
    case 7:
    case 18:
      return "the board does not answer. Check that it is on, and in range";
    case 13:
      return "it lacks an option, or has a wrong one. Check its port, address or file";
    case 14:
      return "this BrainFlow does not know the board. Check its number";
    default:
      return fmt::format("BrainFlow gives error {}. Set AMBULA_BRAINFLOW_LOG=1 to see why", code);
  }
}

}  // namespace ambula::brainflow
