// What the neural decoders share: scaling the input, holding out trials, training and tuning.
#pragma once

#include <memory>
#include <vector>

#include "ambula/decode/registry.h"
#include "ambula/nn/network.h"

namespace ambula {

std::vector<DecoderOption> network_options();

// `network` takes [band and channel][sample] and gives a logit for each class. Tune::kLastThree
// trains it from the layer `first_of_last_three`.
std::unique_ptr<Decoder> network_decoder(const DecoderSpec& spec, nn::Network network,
                                         size_t first_of_last_three);

}  // namespace ambula
