#include <fmt/core.h>

#include "ambula/cli/json.h"
#include "ambula/cli/subcommand.h"
#include "ambula/cli/terminal.h"
#include "ambula/session/found_equipment.h"

namespace ambula::cli {
namespace {

void print_found(const char* title, const Json& found) {
  fmt::print("{}:{}\n", title, found.empty() ? " none" : "");
  for (const Json& one : found)
    fmt::print("  {:<28} {}\n", printable(one.at("address").get<std::string>()),
               printable(one.at("detail").get<std::string>()));
}

void run_sources(const Common& common) {
  const Json found = find_equipment();
  if (common.json) return print(found);
  print_warnings(found.at("warnings").get<std::vector<std::string>>());
  print_found("Streams, for --source or --markers", found.at("sources"));
  print_found("Serial ports, for --device or BrainFlow's --serial-port", found.at("devices"));
}

}  // namespace

Subcommand sources_subcommand() {
  return {"sources",
          "List the LSL streams and the serial ports that are there",
          "ambula sources --json",
          {},
          run_sources};
}

}  // namespace ambula::cli
