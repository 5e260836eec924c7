#include "ambula/cli/source_flags.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "ambula/core/text.h"

namespace ambula::cli {

std::vector<Flag> person_flags(PersonOptions& person) {
  return {{"--skill", "0..1", &person.skill,
           fmt::format("Of the simulated person; 0 carries no class information (default {})",
                       person.skill)},
          {"--person", "N", &person.person, "Each has a head and rhythms of their own (default 1)"},
          {"--day", "N", &person.day, "The cap and the noise differ by day (default 1)"}};
}

std::vector<Flag> SourceFlags::after(std::vector<Flag> own) {
  own.insert(own.end(),
             {{"--markers", "NAME", &markers,
               "An LSL marker stream (default: the source's name and -markers, if there is one), "
               "or a ROS topic of events (default /events/bus)"},
              {"--byte-order", "big|little", &byte_order, "Of NIC's samples (default big)"},
              {"--nic-extra", "none|marker|marker,time", &nic_extra,
               "What NIC sends after the channels (default none)"}});
  std::ranges::copy(person_flags(person), std::back_inserter(own));
  return reading.after(own);
}

SourceOptions SourceFlags::options(uint64_t seed) const {
  const size_t n_extras = choose(
      "--nic-extra", nic_extra, std::to_array<std::string_view>({"none", "marker", "marker,time"}));
  SourceOptions options;
  options.nic = {
      choose("--byte-order", byte_order, std::to_array<std::string_view>({"big", "little"})) == 0,
      n_extras > 0, n_extras > 1};
  options.reading = reading.options();
  options.person = person;
  options.person.seed = seed;
  options.person.sampling_rate_hz = reading.sampling_rate_hz.value_or(person.sampling_rate_hz);
  options.lsl.markers = markers;
  return options;
}

}  // namespace ambula::cli
