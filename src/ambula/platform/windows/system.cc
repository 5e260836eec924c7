#include "ambula/platform/system.h"

#include "ambula/platform/windows/api.h"
// These need the declarations above.
#include <fcntl.h>
#include <io.h>
#include <mmsystem.h>

#include <bit>
#include <cstdint>
#include <cstdio>
#include <sstream>

namespace ambula::platform {
namespace {

std::vector<std::string> folders_in(const char* variable) {
  std::vector<std::string> folders;
  std::istringstream text(environment_variable(variable));
  for (std::string folder; std::getline(text, folder, ';');) folders.push_back(folder);
  return folders;
}

// Windows 11 slows a process whose window is hidden, as it is behind the browser, and takes its
// fine timer away. The values are those of PROCESS_POWER_THROTTLING_STATE in the Windows SDK.
void refuse_throttling() {
  constexpr ULONG kExecutionSpeed = 1;
  constexpr ULONG kIgnoreTimerResolution = 4;
  // An older Windows refuses the second, so each is asked for with all that came before.
  for (const ULONG controlled : {kExecutionSpeed, kExecutionSpeed | kIgnoreTimerResolution}) {
    PROCESS_POWER_THROTTLING_STATE state{.Version = 1, .ControlMask = controlled, .StateMask = 0};
    SetProcessInformation(GetCurrentProcess(), ProcessPowerThrottling, &state, sizeof state);
  }
}

}  // namespace

void prepare_process() {
  timeBeginPeriod(1);  // The usual 15.6 ms would triple the period of a run's watchdog.
  refuse_throttling();
  // A missing library or an empty drive must be an error, and no dialog that waits for a click.
  SetErrorMode(SEM_FAILCRITICALERRORS);
  SetConsoleOutputCP(CP_UTF8);
  for (std::FILE* stream : {stdout, stderr}) {
    if (_isatty(_fileno(stream)) == 0) _setmode(_fileno(stream), _O_BINARY);
  }
  std::setvbuf(stderr, nullptr, _IONBF, 0);  // Windows buffers it if it is a pipe.
}

int process_id() { return static_cast<int>(GetCurrentProcessId()); }

size_t usable_cores() {
  DWORD_PTR own = 0;
  DWORD_PTR all = 0;
  GetProcessAffinityMask(GetCurrentProcess(), &own, &all);
  return own != 0 ? std::popcount(own) : 1;
}

size_t max_open_files() { return SIZE_MAX; }

void set_thread_priority(Priority priority) {
  SetThreadPriority(GetCurrentThread(), priority == Priority::kLow ? THREAD_PRIORITY_BELOW_NORMAL
                                                                   : THREAD_PRIORITY_HIGHEST);
}

void keep_computer_awake() {
  SetThreadExecutionState(ES_CONTINUOUS | ES_SYSTEM_REQUIRED | ES_DISPLAY_REQUIRED);
}

std::string login_name() {
  return to_narrow(filled_text([](wchar_t* buffer, DWORD capacity) {
    return GetUserNameW(buffer, &capacity) != 0 ? capacity - 1 : 0;
  }));
}

std::string host_name() {
  return to_narrow(filled_text([](wchar_t* buffer, DWORD capacity) {
    return GetComputerNameExW(ComputerNameDnsHostname, buffer, &capacity) != 0 ? capacity : 0;
  }));
}

std::string environment_variable(const char* name) {
  return to_narrow(filled_text([&](wchar_t* buffer, DWORD capacity) {
    return GetEnvironmentVariableW(to_wide(name).c_str(), buffer, capacity);
  }));
}

std::string program_file() {
  return narrow_path(filled_text([](wchar_t* buffer, DWORD capacity) {
    return GetModuleFileNameW(nullptr, buffer, capacity);
  }));
}

// A Python has its folder on the PATH, or else its Scripts. The last two are where python.org's
// installer and `pip install --user` put theirs.
std::vector<std::string> python_package_folders() {
  std::vector<std::string> folders = folders_in("PYTHONPATH");
  for (const std::string& folder : folders_in("PATH")) {
    folders.push_back(folder + "/Lib/site-packages");
    folders.push_back(folder + "/../Lib/site-packages");
  }
  folders.push_back(environment_variable("LOCALAPPDATA") +
                    "/Programs/Python/Python3*/Lib/site-packages");
  folders.push_back(environment_variable("APPDATA") + "/Python/Python3*/site-packages");
  // A folder without a drive would load code from wherever Ambula happens to be started.
  std::erase_if(folders, [](const std::string& folder) {
    return folder.find(":\\") != 1 && folder.find(":/") != 1;
  });
  return folders;
}

std::tm local_date(std::time_t unix_s) {
  std::tm date{};
  return localtime_s(&date, &unix_s) == 0 ? date : std::tm{};
}

}  // namespace ambula::platform
