#include "ambula/cli/own_window.h"

#include <fmt/core.h>

#include <cstdio>

#include "ambula/cli/terminal_run.h"
#include "ambula/platform/filesystem.h"
#include "ambula/platform/system.h"
#include "ambula/platform/terminal.h"
#include "ambula/server/routes.h"

namespace ambula::cli {

std::optional<std::string> study_for_own_window(const std::vector<std::string>& arguments) {
  if (arguments.size() > 1 || !platform::has_own_window()) return {};
  // The study is not put in Documents, which Windows often copies to a cloud.
  if (arguments.empty())
    return filesystem::path(platform::environment_variable("USERPROFILE")) / "Ambula study";
  filesystem::path dropped = arguments[0];
  std::error_code error;
  if (!dropped.has_root_path() || !filesystem::is_directory(dropped, error)) return {};
  return dropped;
}

void serve_in_browser(const std::string& study) {
  const auto show = [&](const std::string& operator_url, const std::string& /*participant_url*/) {
    fmt::print(
        "The study is in {}\nTo open another, drop its folder on ambula.exe.\n\n"
        "The console opens in your browser, at\n{}\n\n"
        "Keep this window open. Closing it stops the device and ends Ambula.\n",
        study, operator_url);
    std::fflush(stdout);
    platform::open_in_browser(operator_url);
  };
  const SignalsEndTheRun signals;
  server::serve({study, {"127.0.0.1", 0}, 0, show}, signals.interrupt());
}

void keep_window_open() {
  std::fputs("Press Enter to close this window.", stderr);
  while (!platform::read_input(1)) continue;
}

}  // namespace ambula::cli
