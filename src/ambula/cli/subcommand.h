// A subcommand as plain data, so that only program.cc compiles CLI11.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace ambula::cli {

// A command-line option or positional argument. Parsing writes its value through `target`.
struct Flag {
  std::string names;  // "-o,--output", or "FILE" for a positional argument.
  std::string value_name;
  std::variant<std::string*, std::vector<std::string>*, double*, std::optional<double>*, uint64_t*,
               bool*>
      target;
  std::string help;
  bool required = false;
};

// The flags that every subcommand has.
struct Common {
  bool json = false;
  uint64_t seed = 0;
};

// Thrown after a run has printed its result, to end with status 3.
struct EndedByFault : std::exception {};
inline constexpr int kEndedByFault = 3;

// Thrown for flags that do not go together, to end with status 2.
struct BadUsage : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Subcommand {
  std::string name;
  std::string summary;
  std::string example;
  std::vector<Flag> flags;  // Their targets live as long as `run`.
  std::function<void(const Common&)> run;
};

Subcommand demo_subcommand();
Subcommand info_subcommand();
Subcommand convert_subcommand();
Subcommand simulate_subcommand();
Subcommand evaluate_subcommand();
Subcommand train_subcommand();
Subcommand replay_subcommand();
Subcommand run_subcommand();
Subcommand serve_subcommand();
Subcommand check_subcommand();
Subcommand sources_subcommand();
Subcommand doctor_subcommand();
Subcommand stream_subcommand();
Subcommand device_sim_subcommand();
Subcommand benchmark_subcommand();
Subcommand report_subcommand();
Subcommand trial_subcommand();
Subcommand verify_subcommand();
Subcommand backup_subcommand();
Subcommand merge_subcommand();

}  // namespace ambula::cli
