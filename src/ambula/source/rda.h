// Brain Products' Remote Data Access, as BrainVision Recorder serves it.
#pragma once

#include <memory>
#include <string>

#include "ambula/net/connection.h"
#include "ambula/source/source.h"

namespace ambula {

// Waits up to 5 s for the message that describes the channels. Throws InputError if none comes.
std::unique_ptr<Source> rda_source(Connection connection);

// These encode the messages that an RDA server sends, with float32 samples.
std::string rda_start_message(const RecordingInfo& info);
std::string rda_data_message(const Arrival& arrival, uint32_t block_number,
                             double sampling_rate_hz);
std::string rda_stop_message();

}  // namespace ambula
