#include "ambula/platform/system.h"

#include <pwd.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <sstream>

namespace ambula::platform {
namespace {

constexpr int kLowNiceness = 10;
constexpr int kHighNiceness = -10;

std::vector<std::string> folders_in(const char* variable) {
  std::vector<std::string> folders;
  std::istringstream text(environment_variable(variable));
  for (std::string folder; std::getline(text, folder, ':');) folders.push_back(folder);
  return folders;
}

}  // namespace

// A write beyond the limit on file size then fails with a message, and does not kill the process.
void prepare_process() { std::signal(SIGXFSZ, SIG_IGN); }

int process_id() { return getpid(); }

size_t usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

size_t max_open_files() {
  rlimit limit{};
  return getrlimit(RLIMIT_NOFILE, &limit) == 0 ? limit.rlim_cur : SIZE_MAX;
}

void set_thread_priority(Priority priority) {
  setpriority(PRIO_PROCESS, gettid(), priority == Priority::kLow ? kLowNiceness : kHighNiceness);
}

// On Linux it is the desktop that decides on sleep.
void keep_computer_awake() {}

std::string login_name() {
  passwd entry{};
  passwd* found = nullptr;
  std::array<char, 4096> buffer{};
  getpwuid_r(geteuid(), &entry, buffer.data(), buffer.size(), &found);
  return found != nullptr ? found->pw_name : "user " + std::to_string(geteuid());
}

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

std::string environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::string program_file() {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored);
}

// The first lie beside Ambula's own package. Then come those of each Python on the PATH, and the
// user's.
std::vector<std::string> python_package_folders() {
  std::vector<std::string> folders = folders_in("PYTHONPATH");
  folders.push_back(std::filesystem::path(program_file()).parent_path() / "../..");
  std::vector<std::string> programs = folders_in("PATH");
  programs.push_back(environment_variable("HOME") + "/.local/bin");
  for (const std::string& folder : programs)
    folders.push_back(folder + "/../lib/python3*/*-packages");
  // A relative folder would load code from wherever Ambula happens to be started.
  std::erase_if(folders, [](const std::string& folder) {
    return !folder.starts_with('/') || folder.starts_with("/..");
  });
  return folders;
}

std::tm local_date(std::time_t unix_s) {
  std::tm date{};
  return localtime_r(&unix_s, &date) != nullptr ? date : std::tm{};
}

}  // namespace ambula::platform
