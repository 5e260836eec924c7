#pragma once

#include "ambula/io/recording.h"
#include "bindings.h"

namespace ambula::python {

// The fields of ambula.Channel: name, kind, unit, and the two rails.
using ChannelFields = std::tuple<std::string, std::string, std::string, float, float>;

std::vector<Channel> channels_of(const std::vector<ChannelFields>& fields, double sampling_rate_hz);

struct MemoryRecording {
  RecordingInfo info;
  std::vector<std::vector<float>> samples;  // [channel][sample].
};

// By name. Any other name is a path.
using InMemory = std::map<std::string, const MemoryRecording*>;

std::unique_ptr<RecordingReader> open_named(const InMemory& in_memory, const std::string& name,
                                            const ReadOptions& options);

}  // namespace ambula::python
