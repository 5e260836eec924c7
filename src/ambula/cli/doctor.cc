// Loads each optional library to see whether it works. Nothing here touches the network or opens a
// port.
#include <fmt/core.h>
#include <unistd.h>

#include <functional>

#include "ambula/cli/json.h"
#include "ambula/cli/subcommand.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/error.h"
#include "ambula/core/parallel.h"
#include "ambula/core/version.h"
#include "ambula/linalg/instruction_set.h"
#include "ambula/net/brainflow_library.h"
#include "ambula/net/installed_library.h"
#include "ambula/net/lsl_library.h"
#include "ambula/net/ros2_node.h"
#include "ambula/net/serial_ports.h"

namespace ambula::cli {
namespace {

template <typename Function>
std::string file_of(Function* function) {
  return file_that_defines(reinterpret_cast<const void*>(function));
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
  for (const FoundPlace& port : find_serial_ports()) {
    if (access(port.place.c_str(), R_OK | W_OK) != 0)
      fail("you may not open {}. Join the group 'dialout', and log in again.", port.place);
    paths.push_back(port.place);
  }
  if (paths.empty()) fail("none is plugged in.");
  return join(paths);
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
                   examine("Serial ports", "serial: devices", find_ports)};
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
  return {"doctor",
          "Say which optional parts were found, and how to get the others",
          "ambula doctor --json",
          {},
          run_doctor};
}

}  // namespace ambula::cli
