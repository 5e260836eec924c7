#include "ambula/cli/source_flags.h"

#include <fmt/core.h>

#include <algorithm>

#include "ambula/core/setting.h"
#include "ambula/core/text.h"

namespace ambula::cli {
namespace {

// Three options have members of their own, which release 0.1 made public.
std::string& value_of(const std::string& option, SourceFlags& flags) {
  if (option == "markers") return flags.markers;
  if (option == "byte_order") return flags.byte_order;
  return option == "nic_extra" ? flags.nic_extra : flags.others[option];
}

// Returns each option once, though several kinds of source may have it.
std::vector<SourceOption> all_source_options() {
  std::vector<SourceOption> options;
  for (const SourceType& type : source_types()) {
    for (const SourceOption& option : type.options) {
      if (std::ranges::count(options, option.name, &SourceOption::name) == 0)
        options.push_back(option);
    }
  }
  return options;
}

}  // namespace

std::string source_help() { return "One of: " + list_schemes(source_types()); }

std::vector<Flag> person_flags(PersonOptions& person) {
  return {{"--skill", "0..1", &person.skill,
           fmt::format("Of the simulated person; 0 carries no class information (default {})",
                       person.skill)},
          {"--person", "N", &person.person, "Each has a head and rhythms of their own (default 1)"},
          {"--day", "N", &person.day, "The cap and the noise differ by day (default 1)"},
          {"--passive-erd", "0..1", &person.passive_erd,
           "How far being moved lowers their rhythms, as a share of good imagery (default 0)"},
          {"--learning", "0..1", &person.learning,
           "The share of their missing skill that 100 contingent trials on other days bring "
           "(default 0)"}};
}

std::vector<Flag> SourceFlags::after(std::vector<Flag> own) {
  for (const SourceOption& option : all_source_options())
    own.push_back({flag_wording(option.name, ""),
                   option.choices.empty() ? "TEXT" : join(option.choices, "|"),
                   &value_of(option.name, *this), option.help});
  std::ranges::copy(person_flags(person), std::back_inserter(own));
  return reading.after(own);
}

SourceOptions SourceFlags::options(uint64_t seed) const {
  SourceOptions options;
  SourceFlags values = *this;
  for (const SourceOption& option : all_source_options())
    set_source_option(option, value_of(option.name, values), options);
  options.reading = reading.options();
  options.person = person;
  options.person.seed = seed;
  options.person.sampling_rate_hz = reading.sampling_rate_hz.value_or(person.sampling_rate_hz);
  return options;
}

}  // namespace ambula::cli
