#include "wire.h"

#include <algorithm>
#include <array>
#include <span>

namespace ambula::ros2 {
namespace {

using Header = std_msgs_msg_dds__Header_;

template <typename Sequence>
auto elements(const Sequence& sequence) {
  return std::span(sequence._buffer, sequence._length);
}

// DDS's structs have no const pointers, but writing one only reads what it points to.
char* borrow(const char* text) { return const_cast<char*>(text); }

template <typename Values, typename Sequence>
void lend(const Values& values, Sequence& sequence) {
  sequence._maximum = sequence._length = values.size();
  sequence._buffer = const_cast<typename Values::value_type*>(values.data());
}

double stamp_s(const Header& header) { return header.stamp.sec + 1e-9 * header.stamp.nanosec; }

Header header_now() {
  const dds_time_t now_ns = dds_time();
  return {{static_cast<int32_t>(now_ns / DDS_NSECS_IN_SEC),
           static_cast<uint32_t>(now_ns % DDS_NSECS_IN_SEC)},
          borrow("")};
}

template <typename Data>
void read_group(const Data& data, NeuroGroup& group) {
  group.n_samples = data.info.nsamples;
  group.n_channels = data.info.nchannels;
  group.unit = data.info.unit;
  const auto labels = elements(data.info.labels);
  group.labels.assign(labels.begin(), labels.end());
  const auto values = elements(data.data);
  group.values.assign(values.begin(), values.end());
}

}  // namespace

void read_message(const void* message, NeuroFrame& frame) {
  const auto& wire = *static_cast<const ros2neuro_msgs_msg_dds__NeuroFrame_*>(message);
  frame.number = wire.neuroheader.seq;
  frame.sampling_rate_hz = wire.sr;
  read_group(wire.eeg, frame.groups[0]);
  read_group(wire.exg, frame.groups[1]);
  read_group(wire.tri, frame.groups[2]);
  // ros2neuro stamps a frame once its last sample has come, and Ambula counts from the first.
  frame.stamp_s = stamp_s(wire.header);
  if (frame.stamp_s > 0 && wire.sr > 0)
    frame.stamp_s -= (wire.eeg.info.nsamples - 1) / frame.sampling_rate_hz;
}

void read_message(const void* message, NeuroEvent& event) {
  const auto& wire = *static_cast<const ros2neuro_msgs_msg_dds__NeuroEvent_*>(message);
  event = {stamp_s(wire.header), wire.neuroheader.seq, wire.event, wire.duration, wire.description};
}

void read_message(const void* message, std::string& text) {
  text = static_cast<const std_msgs_msg_dds__String_*>(message)->data;
}

bool write_message(const NeuroEvent& event, Writer& writer) {
  const ros2neuro_msgs_msg_dds__NeuroEvent_ wire{.header = header_now(),
                                                 .neuroheader = {event.frame_number},
                                                 .version = borrow(""),
                                                 .event = event.code,
                                                 .duration = static_cast<float>(event.duration_s),
                                                 .description = borrow(event.description.c_str())};
  return writer.write(&wire);
}

bool write_message(const NeuroOutput& output, Writer& writer) {
  const std::vector<float>& probabilities = output.probabilities;
  const std::array<double, 2> range{0, 1};
  std::vector<char*> labels(output.names.size());
  std::ranges::transform(output.names, labels.begin(),
                         [](const std::string& name) { return borrow(name.c_str()); });
  std::vector<int32_t> is_likeliest(probabilities.size());
  is_likeliest[std::ranges::max_element(probabilities) - probabilities.begin()] = 1;

  ros2neuro_msgs_msg_dds__NeuroDataInfo_ info{
      .nsamples = 1,
      .nchannels = static_cast<uint16_t>(probabilities.size()),
      .stride = static_cast<uint16_t>(sizeof(float) * probabilities.size()),
      .unit = borrow(""),
      .transducter = borrow(""),
      .prefiltering = borrow("")};
  lend(range, info.minmax);
  lend(labels, info.labels);
  ros2neuro_msgs_msg_dds__NeuroOutput_ wire{
      .header = header_now(),
      .neuroheader = {output.frame_number},
      .softpredict = {info},
      .hardpredict = {info},
      .decoder = {borrow(output.decoder.c_str()), borrow("")}};
  wire.hardpredict.info.isint = 1;
  lend(probabilities, wire.softpredict.data);
  lend(is_likeliest, wire.hardpredict.data);
  lend(output.codes, wire.decoder.classes);
  return writer.write(&wire);
}

bool write_message(const std::string& text, Writer& writer) {
  const std_msgs_msg_dds__String_ wire{borrow(text.c_str())};
  return writer.write(&wire);
}

}  // namespace ambula::ros2
