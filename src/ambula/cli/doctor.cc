// Loads each optional library to see whether it works. That touches no network and opens no port.
#include <fmt/core.h>

#include <functional>

#include "ambula/cli/doctor_timing.h"
#include "ambula/cli/json.h"
#include "ambula/cli/subcommand.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/parallel.h"
#include "ambula/core/text.h"
#include "ambula/core/version.h"
#include "ambula/decode/python_process.h"
#include "ambula/io/formats/mat_file.h"
#include "ambula/linalg/instruction_set.h"
#include "ambula/net/brainflow_library.h"
#include "ambula/net/installed_library.h"
#include "ambula/net/lsl_library.h"
#include "ambula/net/ros2_node.h"
#include "ambula/platform/library.h"
#include "ambula/platform/link.h"

namespace ambula::cli {
namespace {

template <typename Function>
std::string file_of(Function* function) {
  return platform::file_that_defines(reinterpret_cast<const void*>(function));
}

std::string find_lsl() { return file_of(lsl::library().local_clock); }
std::string find_brainflow() { return file_of(brainflow::library().start_stream); }

std::string find_ros() {
  ros_node();
  return installed_library(kRosPlugin);
}

std::string find_ros2() {
  ros2_node();
  return installed_library(kRos2Plugin);
}

std::string find_ports() {
  std::vector<std::string> paths;
  for (const platform::SerialPort& port : platform::list_serial_ports()) {
    if (!port.is_permitted)
      fail("you may not open {}. Join the group 'dialout', and log in again.", port.path);
    paths.push_back(port.path);
  }
  if (paths.empty()) fail("none is plugged in.");
  return join(paths);
}

std::string find_python() {
  require_python_decoders();
  return fmt::format("they will be run by {}, which needs NumPy", interpreter().program);
}

// `find` returns what it found, or throws an InputError that says how to get it.
Json examine(const char* name, const char* needed_for, const std::function<std::string()>& find) {
  Json part{{"name", name}, {"needed_for", needed_for}, {"found", true}};
  try {
    part["detail"] = find();
  } catch (const InputError& error) {
    part["found"] = false;
    part["detail"] = error.what();
  }
  return part;
}

void run_doctor(const Common& common) {
  const Json parts{examine("LSL", "lsl: sources, devices and markers", find_lsl),
                   examine("BrainFlow", "brainflow: sources", find_brainflow),
                   examine("ROS 1", "ros: sources and the Exo-H3", find_ros),
                   examine("ROS 2", "ros2: sources and devices", find_ros2),
                   examine("Serial ports", "serial: devices", find_ports),
                   examine("MATLAB files", ".mat and .set", matlab_library),
                   examine("Python decoders", "python:FILE.py", find_python)};
  if (common.json) {
    return print({{"version", version()},
                  {"n_cores", thread_limit()},
                  {"instruction_set", instruction_set()},
                  {"parts", parts}});
  }
  fmt::print("Ambula {}, on {} cores with {}.\n", version(), thread_limit(), instruction_set());
  fmt::print("Recordings, the simulator, the console, RDA, NIC and TCP need nothing more.\n\n");
  for (const Json& part : parts) {
    const bool is_found = part.at("found");
    fmt::print("{:<8} {}, for {}\n         {}\n", is_found ? "found" : "missing",
               part.at("name").get<std::string>(), part.at("needed_for").get<std::string>(),
               printable(part.at("detail").get<std::string>()));
  }
}

}  // namespace

Subcommand doctor_subcommand() {
  const auto flags = std::make_shared<TimingFlags>();
  return {"doctor",
          "Say which optional parts were found, or whether this computer keeps time",
          "ambula doctor --timing",
          {{"--timing", "", &flags->is_wanted,
            "Run the real loop against a stand-in, and judge its timing"},
           {"--duration", "S", &flags->duration_s, "How long that runs (default 60)"}},
          [flags](const Common& common) {
            flags->is_wanted ? run_timing_test(*flags, common) : run_doctor(common);
          }};
}

}  // namespace ambula::cli
