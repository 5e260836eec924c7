#include "ambula/source/open_source.h"

#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/montage.h"
#include "ambula/net/ros_node.h"
#include "ambula/source/file_source.h"
#include "ambula/source/rda.h"
#include "ambula/source/ros_source.h"
#include "ambula/source/simulated_source.h"
#include "ambula/source/wrappers.h"

namespace ambula {
namespace {

std::unique_ptr<Source> open_live(const std::string& address, const SourceOptions& options) {
  const auto [scheme, place] = split_once(address, ':');
  if (scheme == "lsl") return lsl_source(place, options.lsl);
  if (scheme == "rda") return rda_source(Connection::tcp(parse_endpoint(place)));
  if (scheme == "ros") return ros_source(ros_node(), place, options.lsl.markers);
  if (scheme != "nic")
    fail(
        "this is no source. Choose from: sim, file:PATH, lsl:NAME, rda:HOST:PORT, nic:HOST:PORT, "
        "ros:TOPIC, none.");
  const ReadOptions& reading = options.reading;
  const size_t n_channels = parse_montage(reading.montage).names.size();
  if (n_channels == 0)
    fail("NIC does not say which channels it sends. Name them all, in order, with --montage.");
  return nic_source(Connection::tcp(parse_endpoint(place)), n_channels,
                    reading.sampling_rate_hz > 0 ? reading.sampling_rate_hz : kNicRateHz,
                    options.nic);
}

std::unique_ptr<Source> open_made(const std::string& address, const SourceOptions& options) {
  if (address == "none") return clock_source();
  if (address == "sim") return simulated_source(options.person);
  return file_source(open_recording(split_once(address, ':').second, options.reading));
}

}  // namespace

bool is_live_source(const std::string& address) {
  return address != "none" && address != "sim" && !address.starts_with("file:");
}

std::unique_ptr<Source> open_source(const std::string& address, const SourceOptions& options) {
  if (is_live_source(address))
    return with_context("--source " + address, [&] {
      return with_conventions(open_live(address, options), options.reading);
    });
  auto source = open_made(address, options);
  return options.is_real_time ? in_real_time(std::move(source)) : std::move(source);
}

}  // namespace ambula
