// A live source of a lab's own. Its amplifier serves little-endian float32 microvolts over TCP, one
// sample of all its channels after another, and says nothing about them.
#pragma once

#include <cstring>

#include "ambula/net/connection.h"
#include "ambula/source/open_source.h"

class LabAmplifier : public ambula::Source {
 public:
  LabAmplifier(const std::string& place, const std::vector<std::string>& names, double rate_hz)
      : connection_(ambula::Connection::tcp(ambula::parse_endpoint(place))) {
    info_ = {.format = "lab", .sampling_rate_hz = rate_hz};
    for (const std::string& name : names)
      info_.channels.push_back({name, ambula::ChannelKind::kEeg, "uV", rate_hz});
  }

  // The connection throws LinkLost when the amplifier goes away, and the run then stops the device.
  ambula::Pull pull(ambula::Arrival& arrival, double timeout_s) override {
    clear(arrival);
    connection_.read(bytes_, timeout_s);
    const size_t n_bytes = bytes_.size() - bytes_.size() % (info_.channels.size() * sizeof(float));
    if (n_bytes == 0) return ambula::Pull::kNothing;
    arrival.block.samples.resize(n_bytes / sizeof(float));
    std::memcpy(arrival.block.samples.data(), bytes_.data(), n_bytes);
    bytes_.erase(0, n_bytes);
    return ambula::Pull::kSamples;
  }

 private:
  ambula::Connection connection_;
  std::string bytes_;  // Those of a sample that has not wholly come.
};

// The address is lab:HOST:PORT. The option becomes the flag --lab-cap, and a list in the console.
inline ambula::SourceType lab_amplifier() {
  return {.scheme = {"lab", "HOST:PORT", "The lab's amplifier", "Host:port"},
          .open =
              [](const std::string& place, const ambula::SourceOptions& options) {
                std::vector<std::string> names{"C3", "Cz", "C4"};
                if (options.given.contains("lab_cap") && options.given.at("lab_cap") == "five")
                  names.insert(names.end(), {"FCz", "CPz"});
                return std::make_unique<LabAmplifier>(place, names, /*rate_hz=*/128);
              },
          .options = {{.name = "lab_cap",
                       .label = "Electrodes",
                       .help = "How many electrodes the lab's cap has (default three)",
                       .choices = {"three", "five"}}}};
}
