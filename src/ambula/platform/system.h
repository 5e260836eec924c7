// This process, its threads, and the computer that they run on.
#pragma once

#include <cstddef>
#include <ctime>
#include <string>
#include <vector>

namespace ambula::platform {

#ifdef _WIN32
inline constexpr bool kIsWindows = true;
#else
inline constexpr bool kIsWindows = false;
#endif

// Call it first in a program. On Windows it asks for a timer of 1 ms, and for output in UTF-8.
void prepare_process();

int process_id();
// Unlike hardware_concurrency(), this respects taskset and a cluster's allocation.
size_t usable_cores();
size_t max_open_files();

enum class Priority { kLow, kHigh };

// It does nothing if the user lacks the permission. kLow is not the lowest, at which busy cores
// would starve the thread.
void set_thread_priority(Priority priority);

// Keeps Windows from sleeping, and its screen from going dark, until the calling thread ends.
void keep_computer_awake();

std::string login_name();
std::string host_name();
// Returns "" if the variable is not set.
std::string environment_variable(const char* name);
// Returns the absolute path of the running program, or "" if that is unknown.
std::string program_file();
// Returns the folders into which pip installs, as absolute patterns for find_matches().
std::vector<std::string> python_package_folders();

// Its tm_mday is 0 if the system cannot express that time.
std::tm local_date(std::time_t unix_s);

}  // namespace ambula::platform
