#include "ambula/source/built_in_sources.h"

#include "ambula/core/setting.h"
#include "ambula/io/montage.h"
#include "ambula/net/ros2_node.h"
#include "ambula/source/brainflow_source.h"
#include "ambula/source/file_source.h"
#include "ambula/source/lsl_search.h"
#include "ambula/source/rda.h"
#include "ambula/source/ros_source.h"
#include "ambula/source/simulated_source.h"

namespace ambula {
namespace {

SourceOption markers_option(const std::string& label, const std::string& placeholder) {
  return {
      .name = "markers",
      .label = label,
      .help =
          "An LSL marker stream (default: the one named after the source, if there is one), "
          "or a ROS topic of events (default /events/bus)",
      .placeholder = placeholder,
      .apply = [](const std::string& name, SourceOptions& options) { options.lsl.markers = name; }};
}

SourceType simulated_type() {
  return {.scheme = {"sim", "", "Simulated person"},
          .open = [](const std::string&,
                     const SourceOptions& options) { return simulated_source(options.person); },
          .is_live = false,
          .is_simulated = true};
}

SourceType lsl_type() {
  return {.scheme = {"lsl", "NAME", "Lab Streaming Layer", "Stream's name"},
          .open = [](const std::string& name,
                     const SourceOptions& options) { return lsl_source(name, options.lsl); },
          .options = {markers_option("Marker stream", "The one named after it"),
                      {.name = "lsl_match",
                       .label = "Signal's type, source ID or host",
                       .help = "Of several LSL streams with one name: the type, source ID or host "
                               "of the one to take",
                       .placeholder = "Only among namesakes",
                       .apply = [](const std::string& match,
                                   SourceOptions& options) { options.lsl.match = match; }}},
          .find = list_lsl_streams};
}

SourceType rda_type() {
  return {.scheme = {"rda", "HOST:PORT", "Brain Products RDA", "Host:port"},
          .open = [](const std::string& place, const SourceOptions&) {
            return rda_source(Connection::tcp(parse_endpoint(place)));
          }};
}

std::unique_ptr<Source> open_nic(const std::string& place, const SourceOptions& options) {
  const ReadOptions& reading = options.reading;
  const size_t n_channels = parse_montage(reading.montage).names.size();
  if (n_channels == 0)
    fail("NIC does not say which channels it sends. Name them all, in order, with {}.",
         setting("montage"));
  return nic_source(Connection::tcp(parse_endpoint(place)), n_channels,
                    reading.sampling_rate_hz > 0 ? reading.sampling_rate_hz : kNicRateHz,
                    options.nic);
}

SourceType nic_type() {
  const SourceOption byte_order{.name = "byte_order",
                                .label = "Byte order",
                                .help = "Of NIC's samples (default big)",
                                .choices = {"big", "little"},
                                .apply = [](const std::string& order, SourceOptions& options) {
                                  options.nic.is_big_endian = order == "big";
                                }};
  const SourceOption extra{.name = "nic_extra",
                           .label = "Sent after the channels",
                           .help = "What NIC sends after the channels (default none)",
                           .choices = {"none", "marker", "marker,time"},
                           .apply = [](const std::string& columns, SourceOptions& options) {
                             options.nic.has_marker = columns != "none";
                             options.nic.has_time = columns == "marker,time";
                           }};
  return {.scheme = {"nic", "HOST:PORT", "Neuroelectrics NIC", "Host:port"},
          .open = open_nic,
          .options = {byte_order, extra},
          .describes_itself = false};
}

SourceType ros_type() {
  return {.scheme = {"ros", "TOPIC", "ROS-Neuro", "Topic, such as /neurodata"},
          .open =
              [](const std::string& topic, const SourceOptions& options) {
                return ros_source(ros_node(), topic, options.lsl.markers);
              },
          .options = {markers_option("Event topic", "/events/bus")},
          .is_on_ros = true};
}

SourceType ros2_type() {
  return {.scheme = {"ros2", "TOPIC", "ros2neuro (ROS 2)", "Topic, such as /neurodata"},
          .open =
              [](const std::string& topic, const SourceOptions& options) {
                return ros_source(ros2_node(), topic, options.lsl.markers);
              },
          .options = {markers_option("Event topic", "/events/bus")},
          .is_on_ros2 = true};
}

SourceType file_type() {
  return {.scheme = {"file", "PATH", "A recording", "Path in the study"},
          .open =
              [](const std::string& path, const SourceOptions& options) {
                return file_source(open_recording(path, options.reading));
              },
          .is_live = false,
          .is_file = true};
}

SourceType clock_type() {
  return {.scheme = {"none", "", "None"},
          .open = [](const std::string&, const SourceOptions&) { return clock_source(); },
          .is_live = false,
          .has_eeg = false};
}

}  // namespace

std::vector<SourceType> built_in_sources() {
  return {simulated_type(), lsl_type(),  rda_type(),  nic_type(),  brainflow_type(),
          ros_type(),       ros2_type(), file_type(), clock_type()};
}

}  // namespace ambula
