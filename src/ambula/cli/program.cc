#include "ambula/cli/program.h"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cstdio>
#include <exception>
#include <type_traits>

#include "ambula/cli/manual.h"
#include "ambula/cli/own_window.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/parallel.h"
#include "ambula/core/version.h"
#include "ambula/platform/system.h"
#include "ambula/platform/terminal.h"

namespace ambula::cli {
namespace {

constexpr int kBadInput = 1;
constexpr int kBadUsage = 2;
constexpr const char* kDescription =
    "Ambula starts and stops an exoskeleton from imagined walking. It is research software, and "
    "no medical device.";

void add_flag(CLI::App& app, const Flag& flag) {
  std::visit(
      [&]<typename T>(T* target) {
        if constexpr (std::is_same_v<T, bool>) {
          app.add_flag(flag.names, *target, flag.help);
          return;
        }
        CLI::Option* option = app.add_option(flag.names, *target, flag.help);
        option->type_name(flag.value_name)->required(flag.required);
        // An option takes one value each time, or `--class a=b FILE` would take the file too.
        if (flag.names.starts_with('-')) option->allow_extra_args(false);
        // CLI11 would read -1 as the largest unsigned number, and 010 as 8.
        if constexpr (std::is_same_v<T, uint64_t>) {
          option->transform([](const std::string& text) {
            if (text.find_first_not_of("0123456789") != std::string::npos)
              throw CLI::ValidationError("give a whole number, 0 or more");
            return text.substr(std::min(text.find_first_not_of('0'), text.size() - 1));
          });
        }
      },
      flag.target);
}

int flush_output() {
  if (std::fflush(stdout) != 0) fail("Cannot write to standard output. Check where it leads.");
  return 0;
}

int run(int argc, char** argv) {
  CLI::App app(kDescription, "ambula");
  app.set_version_flag("--version", fmt::format("ambula {}", version()));
  app.footer("Example:\n  ambula demo\n\nEach subcommand has its own --help.");
  app.require_subcommand(0, 1);
  app.allow_windows_style_options(false);  // A word that begins with a slash is a path.

  const std::vector<Subcommand> subcommands{
      demo_subcommand(),       info_subcommand(),      convert_subcommand(), simulate_subcommand(),
      evaluate_subcommand(),   train_subcommand(),     replay_subcommand(),  run_subcommand(),
      serve_subcommand(),      sources_subcommand(),   check_subcommand(),   stream_subcommand(),
      device_sim_subcommand(), benchmark_subcommand(), report_subcommand(),  verify_subcommand(),
      backup_subcommand(),     merge_subcommand(),     trial_subcommand(),   doctor_subcommand()};
  Common common;
  uint64_t n_threads = 0;
  const std::vector<Flag> common_flags{
      {"--json", "", &common.json, "Print one JSON object and nothing else"},
      {"--seed", "N", &common.seed, "Fixes all randomness (default 0)"},
      {"--threads", "N", &n_threads, "Use at most this many cores (default: all)"}};
  bool wants_man_page = false;
  bool wants_completion = false;
  const std::vector<Flag> own_flags{
      {"--man-page", "", &wants_man_page, "Print the manual page, in roff"},
      {"--bash-completion", "", &wants_completion,
       "Print a script that completes commands in Bash"}};
  for (const Flag& flag : own_flags) add_flag(app, flag);
  for (const Subcommand& subcommand : subcommands) {
    CLI::App& parser = *app.add_subcommand(subcommand.name, subcommand.summary);
    parser.footer("Example:\n  " + subcommand.example);
    for (const Flag& flag : subcommand.flags) add_flag(parser, flag);
    for (const Flag& flag : common_flags) add_flag(parser, flag);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadUsage;
  }
  if (wants_man_page || wants_completion) {
    const Manual manual{kDescription, own_flags, subcommands, common_flags};
    fmt::print("{}", wants_man_page ? man_page(manual) : bash_completion(manual));
    return flush_output();
  }
  set_thread_limit(n_threads);
  for (const Subcommand& subcommand : subcommands) {
    if (!app.got_subcommand(subcommand.name)) continue;
    subcommand.run(common);
    return flush_output();
  }
  fmt::print(stderr, "{}", app.help());
  return kBadUsage;
}

int report_failure(const char* message) {
  clear_progress();
  std::fprintf(stderr, "ambula: %s\n", message);
  return kBadInput;
}

// Returns the program's exit status.
int status_of(const std::function<int()>& work) {
  try {
    return work();
  } catch (const EndedByFault&) {
    return kEndedByFault;
  } catch (const BadUsage& error) {
    report_failure(error.what());
    return kBadUsage;
  } catch (const std::bad_alloc&) {
    return report_failure("Out of memory. Use fewer recordings or channels, or a shorter window.");
  } catch (const std::exception& error) {
    return report_failure(error.what());
  }
}

}  // namespace

int run_program(int argc, char** argv) {
  platform::prepare_process();
  platform::clean_up_before_dying(discard_unfinished_outputs);
  const std::optional<std::string> study = study_for_own_window({argv + 1, argv + argc});
  if (!study) return status_of([&] { return run(argc, argv); });
  const int status = status_of([&] {
    serve_in_browser(*study);
    return 0;
  });
  if (status != 0) keep_window_open();
  return status;
}

}  // namespace ambula::cli
