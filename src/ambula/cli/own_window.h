// What the program does on Windows after a double click, or when a folder is dropped on it.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace ambula::cli {

// Returns the study to open, or nothing if the program was started in any other way.
std::optional<std::string> study_for_own_window(const std::vector<std::string>& arguments);

// Serves the console on a free port, and shows it. It returns when the window is closed.
void serve_in_browser(const std::string& study);

// Waits for Enter, since an error would otherwise vanish with the window.
void keep_window_open();

}  // namespace ambula::cli
